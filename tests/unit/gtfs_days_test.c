/* From calendars, zones, frequencies and stop times to the trips of a date. */
#include "base/zone.h"
#include "support/inline_feed.h"
#include "support/test.h"

static void counts_a_service_day_from_noon_minus_twelve_hours(void **state G_GNUC_UNUSED)
{
    Error error;
    g_autoptr(GTimeZone) berlin = zone_open("Europe/Berlin", &error);
    assert_int_equal(zone_service_start(berlin, date_of("2021-03-28")) + 1800, 1616884200);
    assert_int_equal(zone_midnight(berlin, date_of("2021-03-28")) + 5 * 3600 + 1800, 1616905800);
    g_auto(InlineFeed) feed = inline_feed(CALENDAR CALENDAR_DATES "ALL,20210328,1\nALL,20211031,1\n" STOP_TIMES
                                                                  "t,1,A,0:30:00,0:30:00\nt,2,B,6:30:00,6:30:00\n");
    assert_day(&feed, "2021-03-27", "t+1: A 23:30, B 29:30\n");
    assert_day(&feed, "2021-10-31", "t: A 01:30, B 07:30\n");
}

static void finds_local_times_that_clocks_skip_or_repeat(void **state G_GNUC_UNUSED)
{
    Error error;
    g_autoptr(GTimeZone) berlin = zone_open("Europe/Berlin", &error);
    g_autoptr(GTimeZone) havana = zone_open("America/Havana", &error);
    assert_int_equal(zone_instant(berlin, date_of("2021-03-28"), 9000), 1616893200);
    assert_int_equal(zone_instant(berlin, date_of("2021-10-31"), 9000), 1635640200);
    int64_t midnight = zone_midnight(havana, date_of("2021-03-14"));
    assert_string_equal(date_text(zone_date(havana, midnight)).text, "2021-03-14");
    assert_string_equal(date_text(zone_date(havana, midnight - 1)).text, "2021-03-13");
    assert_string_equal(date_text(zone_date(berlin, INT64_MAX)).text, "9999-12-31");
    assert_int_equal(zone_service_start(berlin, date_of("2060-07-01")) % SECONDS_PER_DAY, 22 * 3600);
}

static void refuses_zones_that_are_not_tzdata_names(void **state G_GNUC_UNUSED)
{
    assert_feed_refused(AGENCY "V,v,PST\n", "agency.txt line 2: agency_timezone: \"PST\" is not a time zone");
    assert_feed_refused(AGENCY "V,v,/etc/localtime\n", "is not a time zone");
    assert_feed_refused(AGENCY "V,v,Europe/../UTC\n", "is not a time zone");
}

static void keeps_yesterdays_trips_after_midnight(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(
        CALENDAR "MON,1,0,0,0,0,0,0,20210101,20211231\nTUE,0,1,0,0,0,0,0,20210101,20211231\n" TRIPS
                 "m,R,MON\nt,R,TUE\n" STOP_TIMES "m,1,A,27:35:00\nm,2,B,27:45:00\nt,1,A,2:35:00\nt,2,B,2:45:00\n");
    assert_day(&feed, "2021-06-08", "m-1: A 03:35, B 03:45\nt: A 02:35, B 02:45\n");
    assert_day(&feed, "2021-06-09", "");
}

static void looks_back_as_far_as_a_voyage_lasts(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(CALENDAR CALENDAR_DATES "ALL,20210601,1\n" STOP_TIMES
                                                                  "t,1,A,10:00:00\nt,2,B,130:00:00\nt,3,C,140:00:00\n");
    assert_day(&feed, "2021-06-06", "t-5: A -110:00, B 10:00, C 20:00\n");
    assert_day(&feed, "2021-06-07", "");
}

static size_t trips_in(const InlineFeed *feed, DayWindow window)
{
    TripList trips;
    Day day;
    Error error;
    assert_succeeded(feed_unroll(&feed->feed, window, &trips, &day, &error), &error);
    size_t count = day.trips.count;
    schema_free(&trip_list_schema, &trips);
    schema_free(&day_schema, &day);
    return count;
}

static void reaches_to_the_horizon_and_the_look_back(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed("");
    Date date = date_of("2021-06-01");
    assert_int_equal(trips_in(&feed, (DayWindow){date, 16 * 3600 - 1, 8 * 3600}), 1);
    assert_int_equal(trips_in(&feed, (DayWindow){date, 0, 8 * 3600 + 1}), 2);
    assert_int_equal(trips_in(&feed, (DayWindow){date, 16 * 3600, 0}), 2);
}

static void applies_exceptions_and_names_the_dates_covered(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(CALENDAR "ALL,1,1,1,1,1,0,0,2021-06-05,2021-06-30\n" CALENDAR_DATES
                                                   "ALL,20210630,2\nALL,20210612,1\nALL,20210615,1\nALL,20210615,2\n");
    assert_int_equal(feed_trips_on(&feed.feed, 0, date_of("2021-06-12")), 1);
    assert_int_equal(feed_trips_on(&feed.feed, 0, date_of("2021-06-13")), 0);
    assert_int_equal(feed_trips_on(&feed.feed, 0, date_of("2021-06-15")), 0);
    assert_warned(&feed, "1 date_added_and_removed");
    Error error;
    assert_failed_with(feed_check_dates(&feed.feed, date_of("2021-06-30"), 7, NULL, &error), &error,
                       "nothing runs from 2021-06-30 to 2021-07-06: the feed covers 2021-06-07 to 2021-06-29");
    assert_int_equal(error.status, ULTRA_OUT_OF_RANGE);
    assert_succeeded(feed_check_dates(&feed.feed, date_of("2021-06-04"), 7, feed.report, &error), &error);
    assert_warned(&feed, "1 feed_starts_later (the feed covers 2021-06-07 to 2021-06-29");
    assert_failed_with(feed_check_dates(&feed.feed, date_of("2021-06-04"), 401, NULL, &error), &error, "400 days");
}

static void scopes_ids_and_converts_zones_for_several_feeds(void **state G_GNUC_UNUSED)
{
    g_auto(Tables) berlin = inline_feed_tables("");
    g_auto(Tables) lisbon =
        inline_feed_tables(AGENCY "V,v,Europe/Lisbon\n" CALENDAR "ALL,1,1,1,1,1,1,1,20210101,20210630\n");
    g_auto(InlineFeed) feed = inline_feed_from((GtfsSource[]){{"de", berlin.folder}, {"pt", lisbon.folder}}, 2);
    assert_day(&feed, "2021-06-01", "de:t: de:A 08:00, de:B 08:10\npt:t: pt:A 09:00, pt:B 09:10\n");
    assert_int_equal(catalog_find(&feed.feed.catalog, "A"), NO_ID);
    Error error;
    assert_succeeded(feed_check_dates(&feed.feed, date_of("2021-08-01"), 1, feed.report, &error), &error);
    assert_warned(&feed, "1 feed_expired (feed pt covers 2021-01-01 to 2021-06-30");
    const GtfsOptions twice = {(GtfsSource[]){{"de", berlin.folder}, {"de", lisbon.folder}}, 2, 0};
    assert_failed_with(gtfs_read(&(Feed){0}, &twice, NULL, &error), &error, "two feeds are called \"de\"");
}

static void runs_frequencies_before_their_end_and_not_the_template(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(FREQUENCIES "t,10:00:00,10:20:00,600\nt,6:00:00,6:00:01,900\n");
    assert_day(&feed, "2021-06-01", "t: A 06:00, B 06:10\nt: A 10:00, B 10:10\nt: A 10:10, B 10:20\n");
    assert_int_equal(feed_trips_on(&feed.feed, 0, date_of("2021-06-01")), 3);
}

static void bans_only_type_one(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed =
        inline_feed(STOP_TIMES "t,1,A,8:00,8:00,2,0\nt,2,B,8:01,8:02,1,3\nt,3,C,8:03,8:03,3,1\nt,4,D,8:04,8:04,0,2\n");
    assert_day(&feed, "2021-06-01", "t: A 08:00, B 08:01/08:02 no-board, C 08:03 no-alight, D 08:04\n");
}

static void orders_by_number_and_keeps_rings_and_equal_times(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed =
        inline_feed(TRIPS "u,R,ALL\nt,R,ALL\n" STOP_TIMES
                          "t,100,A,8:00\nu,2,B,9:10\nt,2,A,8:00\nu,1,A,9:00\nt,10,B,8:00\nu,1,A,9:00\n");
    assert_day(&feed, "2021-06-01", "t: A 08:00, B 08:00, A 08:00\nu: A 09:00, B 09:10\n");
}

static void drops_only_the_faulty_trips_and_says_why(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(
        TRIPS "t,R,ALL\nback,R,ALL\nlone,R,ALL\ntwice,R,ALL\nr,X,ALL\ns,R,X\n" STOP_TIMES
              "t,1,A,8:00\nt,2,X,8:05\nt,3,B,8:10\nback,1,A,8:00\nback,2,B,\nback,3,C,7:59\nlone,1,A,8:00\nlone,2,B,\n"
              "twice,1,A,8:00\ntwice,1,B,8:00\ntwice,2,C,8:10\nghost,1,A,8:00\n");
    assert_day(&feed, "2021-06-01", "t: A 08:00, B 08:10\n");
    assert_warned(&feed, "1 trip_dropped_time_runs_backwards (stop_times.txt line 7: trip \"back\"");
    assert_warned(&feed, "1 trip_dropped_too_few_times (trips.txt line 4");
    assert_warned(&feed, "1 trip_dropped_repeated_sequence (stop_times.txt line 11");
    assert_warned(&feed, "1 trip_dropped_unknown_route (trips.txt line 6");
    assert_warned(&feed, "1 trip_dropped_unknown_service (trips.txt line 7");
    assert_warned(&feed, "1 unknown_stop (stop_times.txt line 3");
    assert_warned(&feed, "1 unknown_trip (stop_times.txt line 13");
    assert_int_equal(report_count_of(feed.report, "trips_dropped"), 5);
    assert_feed_refused(TRIPS "t,X,ALL\n",
                        "none of the 1 trips in trips.txt can be used: 1 trip_dropped_unknown_route");
}

static void reports_a_trip_whose_service_is_only_ever_removed(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(CALENDAR_DATES "all,20210601,2\n" TRIPS "t,R,ALL\nu,R,all\n");
    assert_warned(&feed, "1 trip_dropped_no_runs (trips.txt line 3: service_id \"all\" has no weekday");
}

static void interpolates_by_distance_and_trims_blank_ends(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed =
        inline_feed(TRIPS "t,R,ALL\nu,R,ALL\n" STOP_TIMES "t,1,E\nt,2,A,8:00\nt,3,B\nt,4,C\nt,5,D,8:08\nt,6,E\n"
                          "u,1,A,9:00,,,,0\nu,2,B,,,,,9\nu,3,C,,9:10,,,10\n");
    assert_day(&feed, "2021-06-01", "t: A 08:00, B 08:02, C 08:04, D 08:08\nu: A 09:00, B 09:09, C 09:10\n");
    assert_warned(&feed, "1 trip_trimmed (stop_times.txt line 2");
}

static void names_flex_and_fares_and_goes_on(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed =
        inline_feed(TRIPS "t,R,ALL\nf,R,ALL\n# fare_rules.txt\n\"\n# "
                          "stop_times.txt\ntrip_id,stop_sequence,stop_id,arrival_time,location_id\n"
                          "t,1,A,8:00\nt,2,B,8:10\nf,1,,,zone\nf,2,,,zone\n");
    assert_day(&feed, "2021-06-01", "t: A 08:00, B 08:10\n");
    assert_warned(&feed, "2 flex_not_used (stop_times.txt line 4");
    assert_warned(&feed, "1 trip_dropped_flex");
    assert_warned(&feed, "1 fares_not_used (fare_rules.txt");
}

static void refuses_absurd_times_and_headways(void **state G_GNUC_UNUSED)
{
    assert_feed_refused(STOP_TIMES "t,1,A,8:00\nt,2,B,99999:00:00\n",
                        "stop_times.txt line 3: arrival_time 99999:00:00 is past the limit of 720 hours");
    assert_feed_refused(FREQUENCIES "t,0:00:00,24:00:00,1\n",
                        "frequencies.txt line 2: trip \"t\" is past the limit of 10000 runs");
}

static char *long_trip(const char *more, int stops)
{
    GString *text = g_string_new(more);
    g_string_append(text, STOP_TIMES);
    for (int i = 0; i < stops; i++)
        g_string_append_printf(text, "t,%d,A,8:00\n", i);
    return g_string_free(text, FALSE);
}

static void refuses_too_many_stops_or_stop_events(void **state G_GNUC_UNUSED)
{
    g_autofree char *endless = long_trip("", 65534);
    assert_feed_refused(endless, "line 65535: trip \"t\" is past the limit of 65533 stops");
    g_autofree char *dense = long_trip(FREQUENCIES "t,0:00:00,24:00:00,10\n", 12000);
    g_auto(InlineFeed) feed = inline_feed(dense);
    const char *limit = "past the limit of 100000000 stop events";
    DayWindow window = {.date = date_of("2021-06-01")};
    Error error;
    assert_failed_with(feed_check_dates(&feed.feed, window.date, 1, NULL, &error), &error, limit);
    assert_failed_with(feed_unroll(&feed.feed, window, &(TripList){0}, &(Day){0}, &error), &error, limit);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_a_service_day_from_noon_minus_twelve_hours),
        cmocka_unit_test(finds_local_times_that_clocks_skip_or_repeat),
        cmocka_unit_test(refuses_zones_that_are_not_tzdata_names),
        cmocka_unit_test(keeps_yesterdays_trips_after_midnight),
        cmocka_unit_test(looks_back_as_far_as_a_voyage_lasts),
        cmocka_unit_test(reaches_to_the_horizon_and_the_look_back),
        cmocka_unit_test(applies_exceptions_and_names_the_dates_covered),
        cmocka_unit_test(scopes_ids_and_converts_zones_for_several_feeds),
        cmocka_unit_test(runs_frequencies_before_their_end_and_not_the_template),
        cmocka_unit_test(bans_only_type_one),
        cmocka_unit_test(orders_by_number_and_keeps_rings_and_equal_times),
        cmocka_unit_test(drops_only_the_faulty_trips_and_says_why),
        cmocka_unit_test(reports_a_trip_whose_service_is_only_ever_removed),
        cmocka_unit_test(interpolates_by_distance_and_trims_blank_ends),
        cmocka_unit_test(names_flex_and_fares_and_goes_on),
        cmocka_unit_test(refuses_absurd_times_and_headways),
        cmocka_unit_test(refuses_too_many_stops_or_stop_events),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
