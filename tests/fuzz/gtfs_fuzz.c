/* The input is a zip file, or tables in the form of support/tables.h. */
#include "fuzz/fuzz.h"
#include "import/gtfs/schedule.h"
#include "import/streets.h"
#include "support/tables.h"

/* A few rows may stand for millions of stop events, which is allowed but too slow to fuzz. */
static bool is_small(const Schedule *schedule)
{
    enum { MOST_EVENTS = 20000 };
    uint64_t events = 0;
    for (size_t i = 0; i < schedule->services.count; i++)
        events += schedule->services.at[i].events;
    return events * (uint64_t)(schedule->latest / (24 * 3600) + 1) <= MOST_EVENTS;
}

static void use_feed(const Feed *feed, Report *report)
{
    Error error = {0};
    Streets streets;
    require(streets_import(&streets, NULL, DEFAULT_PROFILE, &feed->sites, report, &error) &&
                streets_check(&streets, &error),
            &error);
    schema_free(&streets_schema, &streets);
    DayWindow window = {.date = feed->dates.at[0].first, .horizon = DEFAULT_HORIZON};
    if (!accepted(feed_check_dates(feed, window.date, 1, report, &error), &error) || !is_small(feed->schedule))
        return;
    TripList trips;
    Day day;
    require(feed_unroll(feed, window, &trips, &day, &error), &error);
    require_sound_day(&feed->catalog, &trips, &day);
    schema_free(&trip_list_schema, &trips);
    schema_free(&day_schema, &day);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    g_auto(Tables) tables = tables_write("");
    bool is_zip = count && bytes[0] == 'P';
    if (is_zip)
        tables_put(&tables, "feed.zip", (const char *)bytes, count);
    else
        tables_add_bytes(&tables, (const char *)bytes, count);
    g_autofree char *path = g_build_filename(tables.folder, is_zip ? "feed.zip" : NULL, NULL);
    g_autoptr(Report) report = report_new();
    g_auto(Feed) feed = {0};
    Error error = {0};
    const GtfsOptions options = {&(GtfsSource){.path = path}, 1, DEFAULT_CHANGE_TIME};
    if (accepted(gtfs_read(&feed, &options, report, &error), &error))
        use_feed(&feed, report);
    g_autofree char *summary = report_summary(report);
    require(g_utf8_validate(summary, -1, NULL), &(Error){.message = "the report is not UTF-8"});
    return 0;
}
