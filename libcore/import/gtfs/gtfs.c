#include "import/gtfs/gtfs.h"

#include <string.h>

#include "base/date.h"
#include "base/hash.h"
#include "import/gtfs/loader.h"

enum { MAX_NAME_BYTES = 64, STRING_CHUNK_BYTES = 1 << 16 };

static void report_unused_files(Loader *loader)
{
    static const char *const used[] = {
        "agency.txt", "routes.txt",      "stops.txt",      "calendar.txt",  "trips.txt",    "calendar_dates.txt",
        "shapes.txt", "frequencies.txt", "stop_times.txt", "transfers.txt", "pathways.txt", "translations.txt",
        NULL};
    g_autoptr(GList) names = source_names(loader->source);
    for (const GList *name = names; name; name = name->next) {
        const char *file = name->data;
        bool is_fare = g_str_has_prefix(file, "fare_") || g_str_equal(file, "rider_categories.txt");
        bool is_flex = g_str_has_prefix(file, "location") || g_str_equal(file, "booking_rules.txt");
        if (!g_strv_contains(used, file))
            report_warn(loader->report,
                        is_fare   ? "fares_not_used"
                        : is_flex ? "flex_not_used"
                                  : "file_not_used",
                        loader_file(loader, file), 0, "the file is not read");
    }
}

static char *warnings_in_one_line(const Report *report)
{
    g_autofree char *summary = report_summary(report);
    g_auto(GStrv) lines = g_strsplit(g_strchomp(summary), "\n", -1);
    for (char **line = lines; *line; line++)
        g_strchug(*line);
    return g_strjoinv("; ", lines);
}

/* A feed that has only trips on demand still gives its stops, for the dates of its calendars. */
static bool find_dates(Loader *loader)
{
    size_t kept = 0, flex = 0;
    for (size_t i = 0; i < loader->trips.count; i++) {
        kept += loader->trips.at[i].kept_as != NO_ID;
        flex += loader->trips.at[i].is_flex;
    }
    report_count(loader->report, "trips_read", loader->trips.count);
    report_count(loader->report, "trips_dropped", loader->trips.count - kept);
    if (!kept && !flex) {
        g_autofree char *causes = loader->report ? warnings_in_one_line(loader->report) : g_strdup("");
        return FAIL(loader->error, ULTRA_INVALID, "none of the %zu trips in trips.txt can be used%s%s",
                    loader->trips.count, *causes ? ": " : "", causes);
    }
    DateRange dates = schedule_dates(loader->schedule, loader->index, kept > 0);
    ARRAY_PUSH(loader->region->feed->dates, dates);
    ARRAY_PUSH(loader->catalog->details.feed_dates, dates);
    return dates.first <= dates.last || FAIL(loader->error, ULTRA_INVALID, "by its calendars, no trip ever runs");
}

static bool read_feed(Region *region, const char *name, const char *path, Report *report, Error *error)
{
    g_autoptr(Source) source = source_open(path, "stop_times.txt", error);
    if (!source)
        return false;
    Feed *feed = region->feed;
    Loader loader = {.region = region,
                     .catalog = &feed->catalog,
                     .schedule = feed->schedule,
                     .name = name,
                     .index = (uint32_t)feed->dates.count,
                     .source = source,
                     .strings = g_string_chunk_new(STRING_CHUNK_BYTES),
                     .report = report,
                     .error = error};
    GHashTable **ids[] = {&loader.agencies, &loader.lines, &loader.services, &loader.locations, &loader.trip_ids};
    for (size_t i = 0; i < G_N_ELEMENTS(ids); i++)
        *ids[i] = g_hash_table_new(hash_text, g_str_equal);
    bool loaded = load_agencies(&loader) && load_routes(&loader) && load_stops(&loader) && load_translations(&loader) &&
                  load_calendars(&loader) && load_trips(&loader) && load_frequencies(&loader) &&
                  load_stop_times(&loader) && find_dates(&loader) && load_shapes(&loader) && load_pathways(&loader) &&
                  load_transfers(&loader);
    number_blocks(&loader);
    report_unused_files(&loader);
    for (size_t i = 0; i < G_N_ELEMENTS(ids); i++)
        g_hash_table_unref(*ids[i]);
    g_string_chunk_free(loader.strings);
    ARRAY_FREE(loader.agency_zones);
    ARRAY_FREE(loader.trips);
    ARRAY_FREE(loader.stop_headsigns);
    return loaded || FAIL_IN(error, "%s", path);
}

static char *feed_name(const GtfsOptions *options, const GtfsSource *source)
{
    if (source->name && *source->name)
        return g_strdup(source->name);
    if (options->source_count == 1)
        return g_strdup("");
    char *name = g_path_get_basename(source->path);
    if (g_str_has_suffix(name, ".zip") && strlen(name) > strlen(".zip"))
        name[strlen(name) - strlen(".zip")] = '\0';
    return name;
}

static bool add_name(Region *region, const char *name, Error *error)
{
    g_autofree char *printable = text_printable(name);
    if (!g_str_equal(name, printable) || strchr(name, ':') || strlen(name) > MAX_NAME_BYTES)
        return FAIL(error, ULTRA_INVALID, "\"%.80s\" cannot name a feed: use up to %d bytes of text with no colon",
                    printable, MAX_NAME_BYTES);
    Catalog *catalog = &region->feed->catalog;
    TextId text = text_add(&region->texts, name);
    for (size_t i = 0; i < catalog->feeds.count; i++)
        if (catalog->feeds.at[i] == text)
            return FAIL(error, ULTRA_INVALID, "two feeds are called \"%s\"; give each as NAME=PATH", name);
    ARRAY_PUSH(catalog->feeds, text);
    return true;
}

static bool read_feeds(Region *region, const GtfsOptions *options, Report *report, Error *error)
{
    if (!options->source_count)
        return FAIL(error, ULTRA_INVALID, "no feed is given");
    if (options->change_time < 0 || options->change_time > SECONDS_PER_DAY)
        return FAIL(error, ULTRA_INVALID, "the change time must be from 0 to %d seconds", SECONDS_PER_DAY);
    for (size_t i = 0; i < options->source_count; i++) {
        g_autofree char *name = feed_name(options, &options->sources[i]);
        if (!add_name(region, name, error) || !read_feed(region, name, options->sources[i].path, report, error))
            return false;
    }
    changes_finish(region);
    sites_build(region);
    catalog_index(&region->feed->catalog);
    details_finish(&region->details);
    return true;
}

bool gtfs_read(Feed *feed, const GtfsOptions *options, Report *report, Error *error)
{
    *feed = (Feed){.schedule = g_new0(Schedule, 1)};
    feed->schedule->zones = g_ptr_array_new_with_free_func((GDestroyNotify)g_time_zone_unref);
    feed->schedule->change_time = options->change_time;
    Region region = {.feed = feed};
    text_writer_init(&region.texts, &feed->catalog.texts);
    text_writer_init(&region.signpost_writer, &region.signposts);
    details_writer_init(&region.details, &feed->catalog);
    bool read = read_feeds(&region, options, report, error);
    text_writer_fini(&region.texts);
    details_writer_fini(&region.details);
    text_writer_fini(&region.signpost_writer);
    ARRAY_FREE(region.signposts);
    ARRAY_FREE(region.others);
    ARRAY_FREE(region.pathways);
    ARRAY_FREE(region.street_access);
    if (!read)
        feed_fini(feed);
    return read;
}

static void schedule_free(Schedule *schedule)
{
    g_ptr_array_unref(schedule->zones);
    ARRAY_FREE(schedule->services);
    ARRAY_FREE(schedule->exceptions);
    ARRAY_FREE(schedule->templates);
    ARRAY_FREE(schedule->calls);
    ARRAY_FREE(schedule->frequencies);
    g_free(schedule);
}

void feed_fini(Feed *feed)
{
    schema_free(&catalog_schema, &feed->catalog);
    sites_fini(&feed->sites);
    ARRAY_FREE(feed->dates);
    g_clear_pointer(&feed->schedule, schedule_free);
    *feed = (Feed){0};
}
