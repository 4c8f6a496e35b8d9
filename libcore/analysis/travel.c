#include "analysis/travel.h"

const SnapshotProfile *travel_bind(const TravelSettings *travel, Binding *binding, const UltraSnapshot *snapshot,
                                   Error *error)
{
    if (!options_check_for_many(&travel->options, error))
        return NULL;
    snapshot = snapshot_for(snapshot, travel->options.schedule_only);
    const SnapshotProfile *profile = profile_find(snapshot, travel->profile, &travel->options, error);
    SearchSettings settings = {
        .profile = profile, .time = travel->time, .arrive_by = travel->arrive_by, .options = &travel->options};
    return profile && binding_bind(binding, snapshot, &settings, error) ? profile : NULL;
}

Start travel_start(const Binding *binding, const End *end, Seconds longest)
{
    return (Start){end_place(end), binding->time, longest, MIN(binding->most_trips, MOST_REACH_TRIPS)};
}
