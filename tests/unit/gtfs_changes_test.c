/* transfers.txt and blocks, from the tables to a day's timetable. */
#include "support/inline_feed.h"
#include "support/test.h"

#define BLOCK TRIPS "t,R,ALL,1\nu,R,ALL,1\n"
#define T_TO_B STOP_TIMES "t,1,A,8:00\nt,2,B,8:10\n"
#define STATION STOPS "A,52,13\nB,52.01,13,0,S\nC,52.01,13,0,S\nD,52.04,13\nS,52.01,13,1\n"
#define RULES                                                                                                          \
    "# "                                                                                                               \
    "transfers.txt\nfrom_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id,to_trip_id,from_route_id,to_" \
    "route_id\n"

/* t of line R arrives at B, and u of line L leaves from C, in one station. */
#define CHANGE                                                                                                         \
    STATION "# routes.txt\nroute_id\nR\nL\n" TRIPS "t,R,ALL\nu,L,ALL\n" T_TO_B "u,1,C,8:15\nu,2,D,8:30\n" RULES

static void unroll(const InlineFeed *feed, TripList *trips, Day *day)
{
    Error error;
    assert_succeeded(feed_unroll(&feed->feed, (DayWindow){.date = date_of("2021-06-01")}, trips, day, &error), &error);
}

static void write_run(GString *text, const InlineFeed *feed, const TripList *trips, const Day *day, TripId trip)
{
    const Catalog *catalog = &feed->feed.catalog;
    Seconds start = trips->calls.at[trips->first_call.at[trip]].departure;
    g_string_append_printf(text, "%s@%d", catalog_text(catalog, catalog->trips.at[day->trips.at[trip].trip].id),
                           start / 60 - 8 * 60);
}

/* Each run is its trip, and the minutes after 8:00 at which it leaves. */
static void assert_continuations(const char *tables, const char *expected)
{
    g_auto(InlineFeed) feed = inline_feed(tables);
    TripList trips;
    Day day;
    unroll(&feed, &trips, &day);
    g_autoptr(GString) text = g_string_new("");
    for (size_t i = 0; i < trips.continuations.count; i++) {
        g_string_append(text, i ? " " : "");
        write_run(text, &feed, &trips, &day, trips.continuations.at[i].from);
        g_string_append_c(text, '>');
        write_run(text, &feed, &trips, &day, trips.continuations.at[i].to);
    }
    schema_free(&trip_list_schema, &trips);
    schema_free(&day_schema, &day);
    assert_string_equal(text->str, expected);
}

static void a_block_goes_on_only_soon_from_the_same_station_and_if_not_forbidden(void **state G_GNUC_UNUSED)
{
    assert_continuations(BLOCK T_TO_B "u,1,B,8:30\nu,2,C,9:00\n", "t@0>u@30");
    assert_continuations(BLOCK T_TO_B "u,1,B,8:30:01\nu,2,C,9:00\n", "");
    assert_continuations(BLOCK T_TO_B "u,1,C,8:10\nu,2,D,9:00\n", "");
    assert_continuations(STATION BLOCK T_TO_B "u,1,C,8:10\nu,2,D,9:00\n", "t@0>u@10");
    assert_continuations(BLOCK T_TO_B "u,1,B,8:10\nu,2,C,9:00\n" TRANSFERS ",,5,,t,u\n", "");
}

static void a_stated_handover_may_split_and_cross_midnight(void **state G_GNUC_UNUSED)
{
    assert_continuations(CALENDAR CALENDAR_DATES
                         "MON,20210531,1\nTUE,20210601,1\n" TRIPS "t,R,MON\nu,R,TUE\nv,R,TUE\n" STOP_TIMES
                         "t,1,A,31:00\nt,2,B,32:10\nu,1,C,8:10\nu,2,D,8:20\nv,1,B,8:11\nv,2,E,8:30\n" TRANSFERS
                         ",,4,,t,u\n,,4,,t,v\n",
                         "t@-60>u@10 t@-60>v@11");
}

static void a_vehicle_of_a_frequency_takes_the_first_departure_after_it_arrives(void **state G_GNUC_UNUSED)
{
#define RING STOP_TIMES "t,1,A,8:00\nt,2,B,8:06\nt,3,A,8:12\n" FREQUENCIES "t,8:00,8:40,600\n"
    assert_continuations(TRIPS "t,R,ALL,1\n" RING, "t@0>t@20 t@10>t@30");
    assert_continuations(TRIPS "t,R,ALL\n" RING, "");
    assert_continuations(TRIPS "t,R,ALL\n" RING TRANSFERS ",,4,,t,t\n", "t@0>t@20 t@10>t@30");
    assert_continuations(TRIPS "t,R,ALL\nu,R,ALL\n" T_TO_B "u,1,B,0:00\nu,2,C,0:10\n" FREQUENCIES
                               "u,8:00,9:00,900\n" TRANSFERS ",,4,,t,u\n",
                         "t@0>u@15");
}

/* The time of the rule that holds from t to u. */
static Seconds rule_in(const InlineFeed *feed)
{
    TripList trips;
    Day day;
    Timetable timetable;
    unroll(feed, &trips, &day);
    timetable_build(&timetable, &trips, (uint32_t[2]){0});
    const Rules *rules = &timetable.rules;
    Seconds rule = rules_find(rules, side_at(&rules->alighting, 1), side_at(&rules->boarding, 2));
    schema_free(&trip_list_schema, &trips);
    schema_free(&day_schema, &day);
    schema_free(&timetable_schema, &timetable);
    return rule;
}

static Seconds rule_of(const char *rows)
{
    g_autofree char *tables = g_strconcat(CHANGE, rows, NULL);
    g_auto(InlineFeed) feed = inline_feed(tables);
    return rule_in(&feed);
}

static void each_type_of_row_gives_its_time(void **state G_GNUC_UNUSED)
{
    assert_int_equal(rule_of("B,C,2,10\n"), 10);
    assert_int_equal(rule_of("B,C,,10\n"), 10);
    assert_int_equal(rule_of("B,C,1,10\n"), 0);
    assert_int_equal(rule_of("B,C,3\n"), FORBIDDEN_CHANGE);
    assert_int_equal(rule_of(",,5,90,t,u\n"), 90);
    assert_int_equal(rule_of("S,S,3\nB,C,0\n"), ORDINARY_CHANGE);
    assert_int_equal(rule_of("C,B,3\nB,B,3\nB,C,3,,u\nB,C,3,,,,L\n"), ORDINARY_CHANGE);
}

static void the_most_specific_row_wins_and_of_equals_the_strictest(void **state G_GNUC_UNUSED)
{
    static const char *const rising[] = {"S,S,2,%d",       "B,S,2,%d",    "B,C,2,%d",       "S,S,2,%d,,,,L",
                                         "S,S,2,%d,,,R,L", "S,S,2,%d,,u", "S,S,2,%d,t,,,L", "S,S,2,%d,t,u"};
    g_autoptr(GString) rows = g_string_new("");
    for (int i = 0; i < (int)G_N_ELEMENTS(rising); i++) {
        g_string_append_printf(rows, rising[i], 100 - i);
        g_string_append_c(rows, '\n');
        assert_int_equal(rule_of(rows->str), 100 - i);
    }
    assert_int_equal(rule_of("B,S,2,30\nS,C,2,40\nS,C,2,20\n"), 40);
    assert_int_equal(rule_of("B,C,3,,t\nB,C,1,,,u\n"), FORBIDDEN_CHANGE);
}

static void staying_on_board_midway_is_reported_and_does_not_join_the_ends(void **state G_GNUC_UNUSED)
{
#define PASSING_B STATION TRIPS "t,R,ALL\nu,R,ALL\n" T_TO_B "t,3,D,8:12\nu,1,C,8:15\nu,2,A,8:30\n" RULES
    assert_continuations(PASSING_B "B,C,4,,t,u\n", "");
    assert_continuations(PASSING_B "S,S,4,,t,u\n", "");
    assert_continuations(PASSING_B "D,S,4,,t,u\n", "t@0>u@15");
    g_auto(InlineFeed) feed = inline_feed(STATION TRIPS "t,R,ALL\nu,R,ALL\n" T_TO_B
                                                        "u,1,C,8:00\nu,2,D,8:10\nu,3,A,8:30\n" RULES "B,D,4,,t,u\n");
    assert_warned(&feed, "1 stay_on_board_midway (transfers.txt line 2");
}

static void a_bad_row_gets_a_warning_and_costs_no_other(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(CHANGE "B,C,x\nB,C,2,-5\nB,Z,3\nB,C,3,,z\nB,C,3,,,,Z\nD,C,3,,t\nS,S,2,45\n");
    assert_warned(&feed, "1 unknown_transfer_type (transfers.txt line 2");
    assert_warned(&feed, "1 bad_transfer_time (transfers.txt line 3");
    assert_warned(&feed, "1 unknown_stop (transfers.txt line 4");
    assert_warned(&feed, "1 unknown_trip (transfers.txt line 5");
    assert_warned(&feed, "1 unknown_route (transfers.txt line 6");
    assert_warned(&feed, "1 transfer_off_trip (transfers.txt line 7");
    assert_int_equal(rule_in(&feed), 45);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_goes_on_only_soon_from_the_same_station_and_if_not_forbidden),
        cmocka_unit_test(a_stated_handover_may_split_and_cross_midnight),
        cmocka_unit_test(a_vehicle_of_a_frequency_takes_the_first_departure_after_it_arrives),
        cmocka_unit_test(each_type_of_row_gives_its_time),
        cmocka_unit_test(the_most_specific_row_wins_and_of_equals_the_strictest),
        cmocka_unit_test(staying_on_board_midway_is_reported_and_does_not_join_the_ends),
        cmocka_unit_test(a_bad_row_gets_a_warning_and_costs_no_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
