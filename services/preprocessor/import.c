/* The first step of a build: timetables, streets and days, read and checked. */
#include <time.h>

#include "import/streets.h"
#include "preprocessor/needs.h"

/* Of a folder, only tables count: queries, answers and notes may lie beside them. */
static bool is_table(const StoreEntry *entry)
{
    g_autofree char *name = g_ascii_strdown(entry->name, -1);
    return !entry->is_folder &&
           (g_str_has_suffix(name, ".txt") ||
            g_strv_contains((const char *[]){"vertices.csv", "edges.csv", "stop_events.csv", NULL}, name));
}

static bool digest_folder(const char *path, Digest *digest, Error *error)
{
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autoptr(Store) folder = store_open(absolute, error);
    g_auto(StoreEntries) entries = {0};
    if (!folder || !store_list(folder, "", &entries, error))
        return false;
    g_autoptr(GString) list = g_string_new(NULL);
    for (size_t i = 0; i < entries.count; i++) {
        g_autofree char *file = g_build_filename(path, entries.at[i].name, NULL);
        if (!is_table(&entries.at[i]))
            continue;
        if (!digest_of_path(file, digest, error))
            return false;
        g_string_append_printf(list, "%s  %s\n", digest->hex, entries.at[i].name);
    }
    *digest = digest_of(list->str, list->len);
    return true;
}

static bool add_input(Build *build, const char *kind, const char *name, const char *path)
{
    Input input = {.kind = kind, .name = name};
    if (!(g_file_test(path, G_FILE_TEST_IS_DIR) ? digest_folder : digest_of_path)(path, &input.digest, build->error))
        return false;
    ARRAY_PUSH(build->inputs, input);
    return true;
}

static bool import_network(Build *build)
{
    build->catalog = &build->network.catalog;
    return plain_read(&build->network, build->options->network, build->error) &&
           add_input(build, "network", "", build->options->network);
}

static bool import_feeds(Build *build)
{
    const BuildOptions *options = build->options;
    const Catalog *catalog = build->catalog = &build->feed.catalog;
    GtfsOptions gtfs = {
        .sources = options->feeds, .source_count = options->feed_count, .change_time = options->change_time};
    if (!gtfs_read(&build->feed, &gtfs, build->report, build->error))
        return false;
    for (size_t f = 0; f < options->feed_count; f++)
        if (!add_input(build, "gtfs", catalog_text(catalog, catalog->feeds.at[f]), options->feeds[f].path))
            return false;
    if (options->osm && !add_input(build, "osm", "", options->osm))
        return false;
    g_autoptr(GTimeZone) zone = zone_open(catalog_text(catalog, catalog->zone), build->error);
    if (!zone)
        return false;
    build->today = zone_date(zone, time(NULL));
    build->first_date = options->has_from ? options->from : build->today;
    if (build->first_date > LAST_DATE - options->days)
        return FAIL(build->error, ULTRA_OUT_OF_RANGE, "the dates run past the year 9999");
    needs_name_rows(build);
    return feed_check_dates(&build->feed, build->first_date, (uint32_t)options->days, build->report, build->error) &&
           needs_check(build);
}

static const char *osm_digest(const Build *build)
{
    return build->inputs.at[build->inputs.count - 1].digest.hex;
}

/* Of all that the streets are made from, but for the profile. Times and dates are no part of it. */
static Digest digest_of_ground(const Build *build)
{
    if (build->options->network)
        return object_name_of(&graph_schema, &build->network.graph).digest;
    const Sites *sites = &build->feed.sites;
    return digest_of_format("%s %u %s %s %s %s", build->options->osm ? osm_digest(build) : "mesh", sites->stop_count,
                            digest_of(sites->sites.at, sites->sites.count * sizeof(Site)).hex,
                            digest_of(sites->passages.at, sites->passages.count * sizeof(Passage)).hex,
                            digest_of(sites->stop_ids.at, sites->stop_ids.count).hex,
                            digest_of(sites->texts.at, sites->texts.count).hex);
}

static bool import_streets(Build *build, BuildProfile *profile, Profile way)
{
    profile->name = profile_name(way);
    profile->recipe = digest_of_format("streets %d %d %d %s %s", FORMAT_VERSION, STREETS_REVISION,
                                       PREPROCESSING_REVISION, profile->name.text, digest_of_ground(build).hex);
    if (build->artifacts &&
        !artifacts_recall(build->artifacts, profile->recipe, &profile->object, &profile->import_report, build->error))
        return false;
    if (profile->import_report &&
        artifacts_view(build->artifacts, &profile->object, &street_index_schema, &profile->index, build->error))
        return true;

    json_decref(profile->import_report);
    profile->index = (StreetIndex){0};
    profile->is_imported = true;
    g_autoptr(Report) report = report_new();
    bool ok = true;
    if (build->options->network)
        streets_from_graph(&profile->index.streets, &build->network.graph);
    else
        ok =
            streets_import(&profile->index.streets, build->options->osm, way, &build->feed.sites, report, build->error);
    profile->import_report = report_json(report);
    return ok;
}

static bool import_day(const Build *build, Date date, TimeKind kind, Timetable *timetable, Day *day, Error *error)
{
    TripList unrolled = {0};
    const TripList *trips = &unrolled;
    if (build->options->network) {
        trips = &build->network.trips;
        const Day *only = &build->network.day;
        *day = (Day){.midnight = only->midnight, .date = only->date};
        for (size_t i = 0; i < only->trips.count; i++)
            ARRAY_PUSH(day->trips, only->trips.at[i]);
    } else {
        DayWindow window = {.date = date};
        for (size_t p = 0; p < build->options->profile_count; p++)
            window.has_bikes |= build->options->profiles[p].mode == MODE_BIKE;
        *(kind == ARRIVE_BY ? &window.look_back : &window.horizon) = build->options->horizon_hours * SECONDS_PER_HOUR;
        if (!feed_unroll(&build->feed, window, &unrolled, day, error))
            return false;
    }
    g_autofree uint32_t *sources = g_new(uint32_t, trips->first_call.count + 1);
    timetable_build(timetable, trips, sources);
    day_reorder(day, sources);
    schema_free(&trip_list_schema, &unrolled);
    return true;
}

bool import_timetable(const Build *build, size_t day, TimeKind kind, Timetable *timetable)
{
    Day unwanted = {0};
    bool ok = import_day(build, build->first_date + (Date)day, kind, timetable, &unwanted, build->error);
    schema_free(&day_schema, &unwanted);
    return ok;
}

/* Keeps only a digest of the timetable, so that memory does not grow with the number of dates. */
static bool assess_trips(const Build *build, size_t day, TimeKind kind, Error *error)
{
    BuildTrips *trips = &build->days.at[day].trips[kind];
    Timetable timetable = {0};
    if (!import_day(build, build->first_date + (Date)day, kind, &timetable, &trips->day, error))
        return false;
    trips->timetable = object_name_of(&timetable_schema, &timetable);
    trips->stop_events = timetable.arrivals.count;
    schema_free(&timetable_schema, &timetable);
    return true;
}

static void finish_day(const Build *build, size_t index)
{
    BuildDay *day = &build->days.at[index];
    Date date = build->first_date + (Date)index;
    for (uint32_t f = 0; f < build->catalog->feeds.count; f++)
        ARRAY_PUSH(day->feed_trips,
                   build->options->network ? build->network.day.trips.count : feed_trips_on(&build->feed, f, date));
    for (TimeKind kind = 0; kind < TIME_KINDS; kind++) {
        BuildTrips *trips = &day->trips[kind];
        while (!g_str_equal(build->days.at[trips->first_alike].trips[kind].timetable.digest.hex,
                            trips->timetable.digest.hex))
            trips->first_alike++;
    }
}

/* One thread reads the streets, while the others unroll the dates. */
static bool import_days_and_streets(Build *build)
{
    const BuildOptions *options = build->options;
    ARRAY_RESIZE(build->days, options->network ? 1 : (size_t)options->days);
    size_t count = build->days.count * TIME_KINDS;
    g_autofree Error *errors = g_new0(Error, count);
    bool ok = true;
#pragma omp parallel num_threads(options->threads)
    {
#pragma omp masked
        for (size_t p = 0; ok && p < options->profile_count; p++)
            ok = import_streets(build, &build->profiles[p], options->profiles[p]);
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i < count; i++)
            assess_trips(build, i / TIME_KINDS, (TimeKind)(i % TIME_KINDS), &errors[i]);
    }
    for (size_t i = 0; i < count; i++)
        if (errors[i].status != ULTRA_OK) {
            *build->error = errors[i];
            return false;
        }
    for (size_t d = 0; d < build->days.count; d++)
        finish_day(build, d);
    return ok;
}

/* Streets are stored under the file's digest, so they must come from the very bytes that were hashed. */
static bool osm_is_unchanged(const Build *build)
{
    const char *path = build->options->osm;
    bool was_read = false;
    for (size_t p = 0; p < build->options->profile_count; p++)
        was_read = was_read || build->profiles[p].is_imported;
    Digest now;
    return !path || !was_read ||
           (digest_of_path(path, &now, build->error) &&
            (g_str_equal(now.hex, osm_digest(build)) ||
             FAIL(build->error, ULTRA_IO, "%s changed while it was being read", path)));
}

bool import_all(Build *build)
{
    const BuildOptions *options = build->options;
    double start = seconds_now();
    bool ok = tell_progress(build, (Progress){"import", 0, -1}) &&
              (options->network ? import_network(build) : import_feeds(build)) && import_days_and_streets(build) &&
              osm_is_unchanged(build);
    build->seconds.import = seconds_now() - start;
    return ok;
}
