#include "planner/binding.h"

#include "query/engines.h"
#include "street/profile.h"

void binding_init(Binding *binding)
{
    *binding = (Binding){.search = search_new()};
}

void binding_fini(Binding *binding)
{
    search_free(binding->search);
    day_filter_fini(&binding->filter);
}

static const SnapshotProfile *profile_named(const UltraSnapshot *snapshot, const char *name)
{
    for (size_t p = 0; p < snapshot->profiles.count; p++)
        if (g_str_equal(snapshot->profiles.at[p].name, name))
            return &snapshot->profiles.at[p];
    return NULL;
}

static const SnapshotProfile *wheelchair_profile(const UltraSnapshot *snapshot, Error *error)
{
    for (size_t p = 0; p < snapshot->profiles.count; p++)
        if (g_str_has_prefix(snapshot->profiles.at[p].name, "wheelchair"))
            return &snapshot->profiles.at[p];
    error_set(error, ULTRA_NOT_FOUND,
              "options.wheelchair: this snapshot has no wheelchair profile; build it with --profile wheelchair, or ask "
              "for the profile %s, which may take steps",
              snapshot->profiles.at[0].name);
    return NULL;
}

const SnapshotProfile *profile_find(const UltraSnapshot *snapshot, const char *name, const UltraOptions *options,
                                    Error *error)
{
    if (name)
        return profile_find_for(snapshot, name, "profile", error);
    return options->wheelchair ? wheelchair_profile(snapshot, error) : &snapshot->profiles.at[0];
}

/* Any spelling of a profile will do: "walk:4.5" is "walk". */
const SnapshotProfile *profile_find_for(const UltraSnapshot *snapshot, const char *name, const char *field,
                                        Error *error)
{
    const SnapshotProfile *profile = profile_named(snapshot, name);
    Profile parsed;
    if (!profile && profile_parse(name, &parsed, error))
        profile = profile_named(snapshot, profile_name(parsed).text);
    if (profile)
        return profile;
    g_autoptr(GString) names = g_string_new(NULL);
    for (size_t i = 0; i < snapshot->profiles.count; i++)
        g_string_append_printf(names, "%s%s", i ? ", " : "", snapshot->profiles.at[i].name);
    error_set(error, ULTRA_NOT_FOUND, "%s: there is no \"%.100s\"; this snapshot has %s", field, name, names->str);
    return NULL;
}

bool binding_bind(Binding *binding, const UltraSnapshot *snapshot, const SearchSettings *settings, Error *error)
{
    const SnapshotDay *day =
        snapshot_day_at(snapshot, settings->time, settings->arrive_by ? ARRIVE_BY : DEPART_AT, error);
    if (!day || !options_check(settings->options, error))
        return false;
    const Slice *slice = &day->slices[settings->profile - snapshot->profiles.at];
    binding->profile = settings->profile;
    binding->day = &day->day;
    binding->timetable = &day->timetable;
    binding->time = (Seconds)(settings->time - day->day.midnight);
    binding->most_trips = settings->options->max_trips ? settings->options->max_trips : UINT32_MAX;
    DayFilter *filter = &binding->filter;
    if (!day_filter_fill(filter, settings->options, &snapshot->catalog, binding->day, binding->timetable, error))
        return false;
    binding->engine = settings->engine ? settings->engine : &tb_engine;
    /* A live slice has nothing for the paper's engines. */
    if (day->is_live && binding->engine != &mr_engine)
        binding->engine = binding->time >= day->shortcuts_from ? &tb_engine : &mr_engine;
    if (filter->is_needed || !slice->has_shortcuts)
        binding->engine = &mr_engine;
    if (!engine_fits(binding->engine, slice, error))
        return false;
    search_bind(binding->search, binding->engine, &settings->profile->walks, slice,
                filter->is_needed ? &filter->filter : NULL);
    return true;
}
