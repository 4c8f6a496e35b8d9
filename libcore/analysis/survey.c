#include "analysis/survey.h"

const SnapshotProfile *survey_bind(const Survey *survey, Binding *binding, const UltraSnapshot *snapshot, Error *error)
{
    if (!options_check_for_many(&survey->options, error))
        return NULL;
    const SnapshotProfile *profile = profile_find(snapshot, survey->profile, &survey->options, error);
    Terms terms = {
        .profile = profile, .time = survey->time, .arrive_by = survey->arrive_by, .options = &survey->options};
    return profile && binding_bind(binding, snapshot, &terms, error) ? profile : NULL;
}

Start survey_start(const Binding *binding, const End *end, Seconds longest)
{
    return (Start){end_place(end), binding->time, longest, MIN(binding->most_trips, MOST_REACH_TRIPS)};
}
