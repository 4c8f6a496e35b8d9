/* What a build made, for servers as a manifest and for the operator as a report. */
#include "preprocessor/state.h"

/* A manifest's parts point into the build, and lie in a pool that is freed at once. */
#define POOL_NEW(pool, Type, count) ((Type *)pooled(pool, g_new0(Type, count)))

static void *pooled(GPtrArray *pool, void *memory)
{
    g_ptr_array_add(pool, memory);
    return memory;
}

static StoredObject *stored_object(GPtrArray *pool, const ObjectName *name)
{
    StoredObject *stored = POOL_NEW(pool, StoredObject, 1);
    ultra__v1__stored_object__init(stored);
    stored->sha256 = (char *)name->digest.hex;
    stored->size = name->size;
    return stored;
}

static Ultra__V1__StoredProfile *stored_profile(GPtrArray *pool, const BuildProfile *profile)
{
    Ultra__V1__StoredProfile *stored = POOL_NEW(pool, Ultra__V1__StoredProfile, 1);
    ultra__v1__stored_profile__init(stored);
    stored->name = (char *)profile->name.text;
    stored->streets = stored_object(pool, &profile->object);
    return stored;
}

static StoredObject **stored_slices(GPtrArray *pool, const BuildTrips *trips, size_t profile_count)
{
    StoredObject **slices = POOL_NEW(pool, StoredObject *, profile_count);
    for (size_t p = 0; p < profile_count; p++)
        slices[p] = stored_object(pool, &trips->slices[p]);
    return slices;
}

static Ultra__V1__StoredArriveBy *stored_arrive_by(GPtrArray *pool, const Build *build, size_t day)
{
    const BuildTrips *trips = &build->days.at[day].trips[ARRIVE_BY];
    size_t profile_count = build->options->profile_count;
    Ultra__V1__StoredArriveBy *stored = POOL_NEW(pool, Ultra__V1__StoredArriveBy, 1);
    ultra__v1__stored_arrive_by__init(stored);
    stored->day = stored_object(pool, &trips->object);
    stored->timetable = stored_object(pool, &trips->timetable);
    stored->slices = stored_slices(pool, alike_trips(build, day, ARRIVE_BY), profile_count);
    stored->n_slices = profile_count;
    return stored;
}

static Ultra__V1__StoredDay *stored_day(GPtrArray *pool, const Build *build, size_t index)
{
    const BuildDay *day = &build->days.at[index];
    size_t profile_count = build->options->profile_count;
    Ultra__V1__StoredDay *stored = POOL_NEW(pool, Ultra__V1__StoredDay, 1);
    ultra__v1__stored_day__init(stored);
    stored->day = stored_object(pool, &day->trips[DEPART_AT].object);
    stored->slices = stored_slices(pool, alike_trips(build, index, DEPART_AT), profile_count);
    stored->n_slices = profile_count;
    stored->arrive_by = stored_arrive_by(pool, build, index);
    for (TimeKind kind = 0; kind < TIME_KINDS; kind++)
        for (size_t p = 0; p < profile_count; p++)
            stored->awaits_shortcuts |= alike_trips(build, index, kind)->is_stand_in[p];
    stored->feed_trips = day->feed_trips.at;
    stored->n_feed_trips = day->feed_trips.count;
    return stored;
}

static Ultra__V1__StoredInput *stored_input(GPtrArray *pool, const Input *input)
{
    Ultra__V1__StoredInput *stored = POOL_NEW(pool, Ultra__V1__StoredInput, 1);
    ultra__v1__stored_input__init(stored);
    stored->kind = (char *)input->kind;
    stored->name = (char *)input->name;
    stored->sha256 = (char *)input->digest.hex;
    return stored;
}

static const char *feed_name(const Build *build, size_t feed)
{
    return catalog_text(build->catalog, build->catalog->feeds.at[feed]);
}

GBytes *pack_manifest(const Build *build, const char *region)
{
    const BuildOptions *options = build->options;
    g_autoptr(GPtrArray) pool = g_ptr_array_new_with_free_func(g_free);
    Manifest manifest = ULTRA__V1__MANIFEST__INIT;
    manifest.format_version = FORMAT_VERSION;
    manifest.preprocessing_revision = PREPROCESSING_REVISION;
    manifest.region = (char *)region;
    manifest.catalog = stored_object(pool, &build->catalog_object);
    manifest.first_date = build->first_date;
    manifest.is_plain_network = options->network != NULL;
    manifest.change_seconds = options->network ? 0 : (uint32_t)options->change_time;
    manifest.horizon_seconds = options->network ? 0 : (uint32_t)options->horizon_hours * SECONDS_PER_HOUR;
    manifest.profiles = POOL_NEW(pool, Ultra__V1__StoredProfile *, options->profile_count);
    for (size_t p = 0; p < options->profile_count; p++)
        manifest.profiles[manifest.n_profiles++] = stored_profile(pool, &build->profiles[p]);
    manifest.days = POOL_NEW(pool, Ultra__V1__StoredDay *, build->days.count);
    for (size_t d = 0; d < build->days.count; d++)
        manifest.days[manifest.n_days++] = stored_day(pool, build, d);
    manifest.inputs = POOL_NEW(pool, Ultra__V1__StoredInput *, build->inputs.count);
    for (size_t i = 0; i < build->inputs.count; i++)
        manifest.inputs[manifest.n_inputs++] = stored_input(pool, &build->inputs.at[i]);
    manifest.feeds = POOL_NEW(pool, char *, build->catalog->feeds.count);
    for (size_t f = 0; f < build->catalog->feeds.count; f++)
        manifest.feeds[manifest.n_feeds++] = (char *)feed_name(build, f);
    return manifest_pack(&manifest);
}

static void set_count(json_t *object, const char *name, uint64_t count)
{
    json_object_set_new(object, name, json_integer((json_int_t)count));
}

static json_t *describe_day(const Build *build, const BuildDay *day)
{
    json_t *feeds = json_object();
    uint64_t trips = 0;
    for (size_t f = 0; f < day->feed_trips.count; f++) {
        set_count(feeds, feed_name(build, f), day->feed_trips.at[f]);
        trips += day->feed_trips.at[f];
    }
    return json_pack("{ss sI so sI}", "date", date_text(day->trips[DEPART_AT].day.date).text, "trips",
                     (json_int_t)trips, "feed_trips", feeds, "stop_events",
                     (json_int_t)day->trips[DEPART_AT].stop_events);
}

/* The streets' warnings join the feeds', each marked with its profile. */
static json_t *describe_profile(const BuildProfile *profile, json_t *warnings)
{
    const json_t *own = json_object_get(profile->import_report, "warnings");
    for (size_t i = 0; i < json_array_size(own); i++) {
        json_t *warning = json_deep_copy(json_array_get(own, i));
        json_object_set_new(warning, "profile", json_string(profile->name.text));
        json_array_append_new(warnings, warning);
    }
    json_t *counts = json_deep_copy(json_object_get(profile->import_report, "counts"));
    set_count(counts, "vertices", profile->index.streets.graph.points.count);
    set_count(counts, "edges", profile->index.streets.graph.edges.count);
    return json_pack("{ss so?}", "name", profile->name.text, "counts", counts);
}

void describe_import(const Build *build, json_t *report)
{
    json_object_update_new(report, report_json(build->report));
    json_t *counts = json_object_get(report, "counts"), *days = json_array(), *profiles = json_array();
    uint64_t stop_events = 0, timetables = 0;
    for (size_t d = 0; d < build->days.count; d++) {
        const BuildTrips *trips = &build->days.at[d].trips[DEPART_AT];
        json_array_append_new(days, describe_day(build, &build->days.at[d]));
        timetables += trips->first_alike == d;
        stop_events += trips->first_alike == d ? trips->stop_events : 0;
    }
    for (size_t p = 0; p < build->options->profile_count; p++)
        json_array_append_new(profiles, describe_profile(&build->profiles[p], json_object_get(report, "warnings")));
    json_object_update_missing(counts, json_object_get(json_array_get(profiles, 0), "counts"));
    set_count(counts, "stops", build->catalog->first_seat);
    set_count(counts, "distinct_days", timetables);
    set_count(counts, "stop_events", stop_events);
    json_object_update_new(report,
                           json_pack("{ss ss ss so so}", "zone", catalog_text(build->catalog, build->catalog->zone),
                                     "first_date", date_text(build->first_date).text, "last_date",
                                     date_text(build->first_date + (Date)build->days.count - 1).text, "days", days,
                                     "profiles", profiles));
}

void describe_shard(const Build *build, json_t *report)
{
    const Sharding *sharding = &build->options->sharding;
    json_object_set_new(report, "shard",
                        json_pack("{si si sI sI}", "index", sharding->index, "count", sharding->count, "built",
                                  (json_int_t)build->counts.shards_built, "reused",
                                  (json_int_t)build->counts.shards_reused));
}

static void describe_slices(json_t *counts, const char *prefix, const SliceTotals *totals)
{
    const char *names[] = {"event_shortcuts", "slices_built", "slices_reused"};
    uint64_t values[] = {totals->event_shortcuts, totals->built, totals->reused};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *name = g_strconcat(prefix, names[i], NULL);
        set_count(counts, name, values[i]);
    }
}

void describe_objects(const Build *build, json_t *report)
{
    json_t *counts = json_object_get(report, "counts"), *bytes = json_object();
    describe_slices(counts, "", &build->slices[DEPART_AT]);
    describe_slices(counts, "arrive_by_", &build->slices[ARRIVE_BY]);
    set_count(counts, "streets_built", build->counts.streets_built);
    set_count(counts, "streets_reused", build->counts.streets_reused);
    uint64_t streets = 0, days = 0, slices[TIME_KINDS] = {0};
    for (size_t p = 0; p < build->options->profile_count; p++)
        streets += build->profiles[p].object.size;
    for (size_t d = 0; d < build->days.count; d++)
        for (TimeKind kind = 0; kind < TIME_KINDS; kind++) {
            const BuildTrips *trips = build->days.at[d].trips;
            if (kind == DEPART_AT || !g_str_equal(trips[kind].object.digest.hex, trips[DEPART_AT].object.digest.hex))
                days += trips[kind].object.size;
            if (trips[kind].first_alike != d)
                continue;
            slices[kind] += kind == ARRIVE_BY ? trips[kind].timetable.size : 0;
            for (size_t p = 0; p < build->options->profile_count; p++)
                slices[kind] += trips[kind].slices[p].size;
        }
    set_count(bytes, "catalog", build->catalog_object.size);
    set_count(bytes, "streets", streets);
    set_count(bytes, "days", days);
    set_count(bytes, "slices", slices[DEPART_AT]);
    set_count(bytes, "arrive_by_slices", slices[ARRIVE_BY]);
    set_count(bytes, "total", build->catalog_object.size + streets + days + slices[DEPART_AT] + slices[ARRIVE_BY]);
    json_object_set_new(report, "bytes", bytes);
}
