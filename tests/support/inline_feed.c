#include "support/inline_feed.h"

#include <string.h>

#include "base/date.h"
#include "support/test.h"

Tables inline_feed_tables(const char *text)
{
    Tables tables = tables_write(AGENCY "V,Transit,Europe/Berlin\n");
    tables_add(&tables, "# routes.txt\nroute_id,route_short_name,route_type\nR,1,3\n");
    tables_add(&tables, STOPS "A,52.00,13\nB,52.01,13\nC,52.02,13\nD,52.04,13\nE,52.05,13\n");
    tables_add(&tables, CALENDAR "ALL,1,1,1,1,1,1,1,20210101,20211231\n");
    tables_add(&tables, TRIPS "t,R,ALL\n" STOP_TIMES "t,1,A,8:00:00,8:00:00\nt,2,B,8:10:00,8:10:00\n");
    tables_add(&tables, text);
    return tables;
}

InlineFeed inline_feed_from(const GtfsSource *sources, size_t count)
{
    InlineFeed read = {.report = report_new()};
    Error error;
    assert_succeeded(gtfs_read(&read.feed, &(GtfsOptions){sources, count, DEFAULT_CHANGE_TIME}, read.report, &error) &&
                         catalog_check(&read.feed.catalog, &error),
                     &error);
    return read;
}

InlineFeed inline_feed(const char *text)
{
    g_auto(Tables) tables = inline_feed_tables(text);
    return inline_feed_from(&(GtfsSource){.path = tables.folder}, 1);
}

void inline_feed_fini(InlineFeed *inline_feed)
{
    feed_fini(&inline_feed->feed);
    report_free(inline_feed->report);
}

void assert_feed_refused(const char *text, const char *words)
{
    g_auto(Tables) tables = inline_feed_tables(text);
    g_autoptr(Report) report = report_new();
    Feed feed;
    Error error;
    const GtfsOptions options = {&(GtfsSource){.path = tables.folder}, 1, DEFAULT_CHANGE_TIME};
    assert_failed_with(gtfs_read(&feed, &options, report, &error), &error, words);
}

void assert_warned(const InlineFeed *inline_feed, const char *start)
{
    g_autofree char *summary = report_summary(inline_feed->report);
    g_autofree char *whole_count = g_strconcat(" ", start, NULL);
    if (!strstr(summary, whole_count))
        fail_msg("expected \"%s\" in:\n%s", start, summary);
}

Date date_of(const char *text)
{
    Date date = 0;
    assert_true(date_parse(text, &date));
    return date;
}

static void write_time(GString *text, char before, Seconds time)
{
    g_string_append_printf(text, "%c%s%02d:%02d", before, time < 0 ? "-" : "", abs(time) / 3600, abs(time) / 60 % 60);
    if (time % 60)
        g_string_append_printf(text, ":%02d", abs(time) % 60);
}

static void write_trip(GString *text, const Catalog *catalog, const DayTrip *trip, const Call *first, const Call *last)
{
    g_string_append(text, catalog_text(catalog, catalog->trips.at[trip->trip].id));
    if (trip->service_day)
        g_string_append_printf(text, "%+d", trip->service_day);
    for (const Call *call = first; call <= last; call++) {
        g_string_append_printf(text, "%c %s", call == first ? ':' : ',',
                               catalog_text(catalog, catalog->locations.at[call->stop].id));
        write_time(text, ' ', call->arrival);
        if (call->departure != call->arrival)
            write_time(text, '/', call->departure);
        if (call != last && !(call->allows & CAN_BOARD))
            g_string_append(text, " no-board");
        if (call != first && !(call->allows & CAN_ALIGHT))
            g_string_append(text, " no-alight");
    }
    g_string_append_c(text, '\n');
}

void assert_day(const InlineFeed *inline_feed, const char *date, const char *expected)
{
    TripList trips;
    Day day;
    Error error;
    assert_succeeded(feed_unroll(&inline_feed->feed, (DayWindow){.date = date_of(date)}, &trips, &day, &error), &error);
    g_autoptr(GString) text = g_string_new("");
    for (size_t i = 0; i < day.trips.count; i++)
        write_trip(text, &inline_feed->feed.catalog, &day.trips.at[i], trips.calls.at + trips.first_call.at[i],
                   trips.calls.at + trips.first_call.at[i + 1] - 1);
    schema_free(&trip_list_schema, &trips);
    schema_free(&day_schema, &day);
    assert_string_equal(text->str, expected);
}
