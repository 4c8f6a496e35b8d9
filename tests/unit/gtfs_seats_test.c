/* Staying on board from one trip to the next. */
#include "support/inline_feed.h"
#include "support/test.h"

#define BLOCK TRIPS "t,R,ALL,1\nu,R,ALL,1\n"
#define T_TO_B STOP_TIMES "t,1,A,8:00\nt,2,B,8:10\n"

typedef struct {
    TripList trips;
    Day day;
} Unrolled;

static Unrolled unroll(const InlineFeed *feed)
{
    Unrolled unrolled;
    Error error;
    DayWindow window = {.date = date_of("2021-06-01")};
    assert_succeeded(feed_unroll(&feed->feed, window, &unrolled.trips, &unrolled.day, &error), &error);
    return unrolled;
}

static void unrolled_fini(Unrolled *unrolled)
{
    schema_free(&trip_list_schema, &unrolled->trips);
    schema_free(&day_schema, &unrolled->day);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Unrolled, unrolled_fini)

static size_t continuations_in(const char *text)
{
    g_auto(InlineFeed) feed = inline_feed(text);
    g_auto(Unrolled) unrolled = unroll(&feed);
    return unrolled.day.continuations.count;
}

static void a_layover_under_the_change_time_goes_through_a_seat(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(BLOCK T_TO_B "u,1,B,8:10:30\nu,2,C,8:20\n");
    assert_day(&feed, "2021-06-01",
               "t: A 08:00, B 08:10 no-board, B* 08:10\nu: B* 08:10:30, B 08:10:30 no-alight, C 08:20\n");
    assert_warned(&feed, "1 stay_on_board_counts_as_two_trips");
    const Catalog *catalog = &feed.feed.catalog;
    assert_int_equal(catalog_real_stop(catalog, catalog->first_seat), catalog_find(catalog, "B"));
    assert_int_equal(feed.feed.sites.sites.at[catalog->first_seat].kind, SITE_NOWHERE);
    g_auto(Unrolled) unrolled = unroll(&feed);
    day_reorder(&unrolled.day, (uint32_t[]){1, 0});
    assert_true(day_stays_on_board(&unrolled.day, catalog, (TripPosition){1, 2}, (TripPosition){0, 0}));
    assert_false(day_stays_on_board(&unrolled.day, catalog, (TripPosition){1, 2}, (TripPosition){0, 2}));
    assert_false(day_stays_on_board(&unrolled.day, catalog, (TripPosition){0, 2}, (TripPosition){1, 0}));
    assert_int_equal(day_call(&unrolled.day, catalog, (TripPosition){0, 2}), 1);
}

static void a_longer_layover_needs_no_seat(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(BLOCK T_TO_B "u,1,B,8:11\nu,2,C,8:20\n");
    assert_int_equal(feed.feed.catalog.stop_count, feed.feed.catalog.first_seat);
    g_auto(Unrolled) unrolled = unroll(&feed);
    assert_true(day_stays_on_board(&unrolled.day, &feed.feed.catalog, (TripPosition){0, 1}, (TripPosition){1, 0}));
}

static void a_block_goes_on_only_soon_from_the_same_stop_and_if_not_forbidden(void **state G_GNUC_UNUSED)
{
    assert_int_equal(continuations_in(BLOCK T_TO_B "u,1,B,8:30\nu,2,C,9:00\n"), 1);
    assert_int_equal(continuations_in(BLOCK T_TO_B "u,1,B,8:30:01\nu,2,C,9:00\n"), 0);
    assert_int_equal(continuations_in(BLOCK T_TO_B "u,1,C,8:10\nu,2,D,9:00\n"), 0);
    assert_int_equal(continuations_in(BLOCK T_TO_B "u,1,B,8:10\nu,2,C,9:00\n" TRANSFERS ",,5,,t,u\n"), 0);
}

static void a_stated_handover_may_split_and_cross_midnight(void **state G_GNUC_UNUSED)
{
    g_auto(InlineFeed) feed = inline_feed(
        CALENDAR CALENDAR_DATES "MON,20210531,1\nTUE,20210601,1\n" TRIPS "t,R,MON\nu,R,TUE\nv,R,TUE\n" STOP_TIMES
                                "t,1,A,24:00\nt,2,B,24:10\nu,1,C,0:10\nu,2,D,0:20\nv,1,B,0:10\nv,2,E,0:30\n" TRANSFERS
                                ",,4,,t,u\n,,4,,t,v\n");
    assert_day(&feed, "2021-06-01",
               "t-1: A 00:00, B 00:10 no-board, B* 00:10\nu: B* 00:10, C 00:10 no-alight, D 00:20\n"
               "v: B* 00:10, B 00:10 no-alight, E 00:30\n");
}

enum { VEHICLES = 60 };

typedef struct {
    Seconds arrival, departure;
    bool bans_alighting;
} Layover;

static char *write_layovers(GRand *random, Layover *layovers)
{
    g_autoptr(GString) trips = g_string_new(TRIPS);
    g_autoptr(GString) times = g_string_new(STOP_TIMES);
    for (int i = 0; i < VEHICLES; i++) {
        Seconds arrival = 10 * g_rand_int_range(random, 1, 200),
                departure = arrival + 10 * g_rand_int_range(random, 0, 9);
        layovers[i] = (Layover){arrival, departure, g_rand_int_range(random, 0, 20) == 0};
        g_string_append_printf(trips, "in%02d,R,ALL,%d\nout%02d,R,ALL,%d\n", i, i, i, i);
        g_string_append_printf(times, "in%02d,1,A,8:00\nin%02d,2,B,8:%d:%d,,,%d\n", i, i, arrival / 60, arrival % 60,
                               layovers[i].bans_alighting);
        g_string_append_printf(times, "out%02d,1,B,8:%d:%d\nout%02d,2,C,9:00\n", i, departure / 60, departure % 60, i);
    }
    return g_strconcat(trips->str, times->str, NULL);
}

static bool can_change(const TripList *trips, size_t from, size_t to)
{
    const uint32_t *first = trips->first_call.at;
    for (const Call *off = &trips->calls.at[first[from]]; off < &trips->calls.at[first[from + 1]]; off++)
        for (const Call *on = &trips->calls.at[first[to]]; on < &trips->calls.at[first[to + 1]]; on++)
            if (off->stop == on->stop && (off->allows & CAN_ALIGHT) && (on->allows & CAN_BOARD) &&
                off->arrival + trips->buffers.at[on->stop] <= on->departure)
                return true;
    return false;
}

static void shared_seats_allow_exactly_the_changes_that_the_rules_do(void **state G_GNUC_UNUSED)
{
    for (guint32 seed = 0; seed < 40; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        Layover layovers[VEHICLES];
        g_autofree char *text = write_layovers(random, layovers);
        g_auto(InlineFeed) feed = inline_feed(text);
        g_auto(Unrolled) unrolled = unroll(&feed);
        assert_in_range(feed.feed.catalog.stop_count - feed.feed.catalog.first_seat, 1, VEHICLES / 2);
        for (size_t in = 0; in < VEHICLES; in++)
            for (size_t out = 0; out < VEHICLES; out++)
                assert_int_equal(can_change(&unrolled.trips, in, VEHICLES + out),
                                 in == out || (!layovers[in].bans_alighting &&
                                               layovers[in].arrival + DEFAULT_CHANGE_TIME <= layovers[out].departure));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_layover_under_the_change_time_goes_through_a_seat),
        cmocka_unit_test(a_longer_layover_needs_no_seat),
        cmocka_unit_test(a_block_goes_on_only_soon_from_the_same_stop_and_if_not_forbidden),
        cmocka_unit_test(a_stated_handover_may_split_and_cross_midnight),
        cmocka_unit_test(shared_seats_allow_exactly_the_changes_that_the_rules_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
