/* Ties, walking, own speeds, end profiles, places on the way and notices through the public API. */
#include "planner/choice.h"
#include "support/inline_region.h"
#include "support/test.h"

#define AVENUE "highway=residential 0,-1000 0,7000\n"
/* Too far apart for a mesh to join them, so that there is no journey on foot. */
#define FAR_STOPS STOPS "A,52,13\nB,52.1,13\nC,52.2,13\nM,52.3,13\nN,52.4,13\n"

enum { MINUTE = 60, HOUR = 3600 };

/* On the avenue, at one metre a second: an express that ends short of C, and a slow bus to its door. */
static InlineRegion express_and_bus(const char *profiles)
{
    g_autofree char *feed =
        map_feed("A,0,0 B,0,5400 C,0,6000",
                 TRIPS "x,R,ALL\ns,R,ALL\n" STOP_TIMES "x,1,A,8:00\nx,2,B,8:10\ns,1,A,8:01\ns,2,C,8:30\n");
    return inline_region((RegionText){.feed = feed, .map = AVENUE, .profiles = profiles});
}

#define WALK "08:00 6000m 09:40\n"
#define EXPRESS "A 08:00 x B 08:10 600m 08:20\n"
#define BUS "A 08:01 s C 08:30\n"

static UltraRequest with(const InlineRegion *region, const char *query, UltraOptions options)
{
    UltraRequest request = region_request(region, query);
    request.options = options;
    return request;
}

static UltraRequest by_way_of(UltraRequest request, const UltraVia *via)
{
    request.via = via;
    request.via_count = 1;
    return request;
}

static void changes_where_two_lines_first_meet(G_GNUC_UNUSED void **state)
{
    const char *feed =
        FAR_STOPS TRIPS "t,R,ALL\nu,R,ALL\n" STOP_TIMES "t,1,A,8:00\nt,2,B,8:30\nt,3,M,8:35\nt,4,N,8:40\n"
                        "u,1,N,8:45\nu,2,M,8:50\nu,3,B,8:55\nu,4,C,9:30\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed});
    assert_journeys(&region, "A C 8:00", "A 08:00 t B 08:30 B 08:55 u C 09:30\n");
    UltraRequest request = region_request(&region, "A C 9:30");
    request.arrive_by = true;
    assert_answer(&region, request, "A 08:00 t B 08:30 B 08:55 u C 09:30\n");
}

static void spends_the_night_at_home_and_not_at_a_change(G_GNUC_UNUSED void **state)
{
    const char *feed =
        FAR_STOPS TRIPS "late,R,ALL\nearly,R,ALL\nu,R,ALL\n" STOP_TIMES
                        "late,1,A,22:00\nlate,2,B,22:30\nearly,1,A,6:00\nearly,2,B,6:30\nu,1,B,6:35\nu,2,C,7:00\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .days = 2});
    const char *next_morning = "A 06:00+1 early B 06:30+1 B 06:35+1 u C 07:00+1\n";
    assert_journeys(&region, "A C 21:55", next_morning);
    UltraVia via = {{"B"}, MINUTE};
    UltraRequest request = by_way_of(region_request(&region, "A C 21:55"), &via);
    assert_answer(&region, request, next_morning);
    request.options.less_walking = true;
    assert_answer(&region, request, next_morning);
}

static void less_walking_adds_the_journeys_within_the_slack(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = express_and_bus(NULL);
    assert_journeys(&region, "A C 8:00", WALK EXPRESS);
    UltraRequest request = with(&region, "A C 8:00", (UltraOptions){.less_walking = true});
    assert_answer(&region, request, EXPRESS BUS);
    UltraAnswer answer = answer_to(&region, request);
    assert_string_equal(answer.engine, "mc");
    assert_int_equal(answer.journeys[0].walking_seconds, 600);
    assert_int_equal(answer.journeys[1].walking_seconds, 0);
    request.options.has_slack = true;
    request.options.slack_seconds = 599;
    assert_answer(&region, request, EXPRESS);
    request.options.slack_seconds = 80 * MINUTE;
    assert_answer(&region, request, WALK EXPRESS BUS);
}

static void a_cap_on_walking_takes_the_slower_ride(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = express_and_bus(NULL);
    assert_answer(&region,
                  with(&region, "A C 8:00", (UltraOptions){.has_max_walking = true, .max_walking_seconds = 600}),
                  EXPRESS);
    assert_answer(&region,
                  with(&region, "A C 8:00", (UltraOptions){.has_max_walking = true, .max_walking_seconds = 599}), BUS);
}

static void an_own_speed_scales_each_walk(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = express_and_bus(NULL);
    assert_answer(&region, with(&region, "A C 8:00", (UltraOptions){.speed_kmh = 7.2}),
                  "08:00 6000m 08:50\nA 08:00 x B 08:10 600m 08:15\n");
    assert_answer(&region, with(&region, "A C 8:00", (UltraOptions){.speed_kmh = 1.2}), "08:00 6000m 13:00\n" BUS);
    assert_string_equal(answer_to(&region, with(&region, "A C 8:00", (UltraOptions){.speed_kmh = 3.6})).engine, "tb");
}

static void cycles_to_the_first_stop_and_walks_from_the_last(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = express_and_bus("walk:3.6 bike:18");
    UltraRequest request = with(&region, "0,-900 C 7:55", (UltraOptions){.first_profile = "bike:18"});
    assert_answer(&region, request, "07:55 6900m 09:50\n07:57 900m " EXPRESS);
    const UltraLeg *legs = answer_to(&region, request).journeys[1].legs;
    assert_string_equal(legs[0].profile, "bike:18");
    assert_string_equal(legs[2].profile, "walk:3.6");
    assert_answer(&region, with(&region, "A C 8:00", (UltraOptions){.last_profile = "bike:18"}),
                  WALK "A 08:00 x B 08:10 600m 08:12\n");
}

static void a_stay_may_last_into_the_next_date(G_GNUC_UNUSED void **state)
{
    const char *feed =
        FAR_STOPS TRIPS "t,R,ALL\nu,R,ALL\n" STOP_TIMES "t,1,A,20:00\nt,2,B,21:00\nu,1,B,8:00\nu,2,C,9:00\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .days = 3});
    UltraVia via = {{"B"}, 11 * HOUR};
    UltraRequest request = by_way_of(region_request(&region, "A C 19:00"), &via);
    assert_answer(&region, request, "A 20:00 t B 21:00 B 08:00+1 u C 09:00+1\n");
    assert_int_equal(answer_to(&region, request).journeys[0].legs[0].reaches_via, 1);
    via.stay_seconds++;
    assert_answer(&region, request, "A 20:00 t B 21:00 B 08:00+2 u C 09:00+2\n");
}

/* At 7:00 the walk beats the ride, and no journey with a ride says when to look again. */
static void a_window_with_a_stay_finds_the_ride_that_the_walk_hides(G_GNUC_UNUSED void **state)
{
    g_autofree char *feed = map_feed("A,0,0 B,0,900", "");
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .map = AVENUE});
    UltraVia via = {{"A"}, 2 * MINUTE};
    UltraRequest request = by_way_of(region_request(&region, "0,-60 B 7:00"), &via);
    request.window_seconds = 2 * HOUR;
    assert_answer(&region, request, "07:00 60m 900m 07:18\n07:57 60m A 08:00 t B 08:10\n");
}

static void picks_the_quickest_then_the_least_walking_then_what_differs(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = express_and_bus(NULL);
    UltraRequest request =
        with(&region, "A C 8:00", (UltraOptions){.less_walking = true, .has_slack = true, .slack_seconds = 2 * HOUR});
    const char *expected[] = {WALK EXPRESS BUS, EXPRESS, EXPRESS BUS, WALK EXPRESS BUS};
    for (uint32_t most = 0; most < G_N_ELEMENTS(expected); most++) {
        request.options.max_journeys = most;
        assert_answer(&region, request, expected[most]);
    }
}

static void passes_over_a_lines_trips_that_are_minutes_apart(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = FAR_STOPS FREQUENCIES "t,8:00,9:00,120\n"});
    UltraRequest request = with(&region, "A B 8:00", (UltraOptions){.max_journeys = 3});
    request.window_seconds = 30 * MINUTE;
    assert_answer(&region, request, "A 08:00 t B 08:10\nA 08:06 t B 08:16\nA 08:12 t B 08:22\n");
    request.arrive_by = true;
    request.time += HOUR;
    assert_answer(&region, request, "A 08:38 t B 08:48\nA 08:44 t B 08:54\nA 08:50 t B 09:00\n");
}

static void a_ride_that_saves_seconds_of_walking_is_not_worth_a_pick(G_GNUC_UNUSED void **state)
{
    const UltraJourney all[] = {{.trips = 1, .arrival = 4205, .walking_seconds = 2364},
                                {.trips = 2, .arrival = 4205, .walking_seconds = 901},
                                {.trips = 3, .arrival = 4205, .walking_seconds = 899},
                                {.trips = 3, .arrival = 4497, .walking_seconds = 552},
                                {.trips = 4, .arrival = 4497, .walking_seconds = 550}};
    g_autofree UltraJourney *picked = g_memdup2(all, sizeof all);
    assert_int_equal(choose_journeys(picked, G_N_ELEMENTS(all), 3, false), 3);
    const uint32_t walking[] = {2364, 901, 550};
    for (size_t p = 0; p < G_N_ELEMENTS(walking); p++)
        assert_int_equal(picked[p].walking_seconds, walking[p]);
}

static void no_option_rides_past_the_change_and_back(G_GNUC_UNUSED void **state)
{
    const char *feed = FAR_STOPS TRIPS "t,R,ALL\nu,R,ALL\n" STOP_TIMES "t,1,A,8:00\nt,2,B,8:10\nt,3,M,8:20\n"
                                       "u,1,M,8:30\nu,2,B,8:40\nu,3,C,8:50\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed});
    const UltraOptions options[] = {{0}, {.less_walking = true}, {.has_max_walking = true}, {.speed_kmh = 6}};
    for (size_t o = 0; o < 2 * G_N_ELEMENTS(options); o++) {
        UltraRequest request = with(&region, o % 2 ? "A C 9:00" : "A C 8:00", options[o / 2]);
        request.arrive_by = o % 2;
        assert_answer(&region, request, "A 08:00 t B 08:10 B 08:40 u C 08:50\n");
    }
}

static void assert_notice(InlineRegion *region, UltraRequest request, UltraNoticeCode code, const char *message)
{
    UltraAnswer answer = answer_to(region, request);
    assert_int_equal(answer.notice_count, 1);
    assert_int_equal(answer.notices[0].code, code);
    assert_string_equal(answer.notices[0].message, message);
}

static void says_why_there_is_no_ride(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) near = express_and_bus(NULL);
    assert_int_equal(region_answer(&near, "A C 8:00").notice_count, 0);
    assert_notice(&near, region_request(&near, "A 0,100 8:00"), ULTRA_NOTICE_WALKING_IS_QUICKER,
                  "no journey with a ride is quicker than the one without");
    const char *excluded = "there are journeys with a ride, but the options rule them out";
    assert_notice(&near, with(&near, "A C 8:00", (UltraOptions){.avoid_modes = 1 << ULTRA_BUS}),
                  ULTRA_NOTICE_OPTIONS_EXCLUDE, excluded);
    assert_notice(&near, with(&near, "0,-60 A 8:00", (UltraOptions){.has_max_walking = true}),
                  ULTRA_NOTICE_OPTIONS_EXCLUDE,
                  "there is a way without a ride, but it is longer than the options allow");
    assert_notice(&near, with(&near, "0,-60 C 7:00", (UltraOptions){.has_max_walking = true}),
                  ULTRA_NOTICE_OPTIONS_EXCLUDE, excluded);

    const char *feed =
        FAR_STOPS TRIPS "t,R,ALL\nu,R,ALL\n" STOP_TIMES "t,1,A,13:00\nt,2,B,13:10\nu,1,M,13:00\nu,2,N,13:10\n";
    g_auto(InlineRegion) far = inline_region((RegionText){.feed = feed});
    assert_notice(&far, region_request(&far, "A B 13:01"), ULTRA_NOTICE_NO_MORE_TRIPS,
                  "no trip runs any more after this time");
    assert_notice(&far, region_request(&far, "C B 8:00"), ULTRA_NOTICE_NO_STOP_IN_REACH,
                  "origin has no way to a stop with departures on this date");
    assert_notice(&far, region_request(&far, "A C 8:00"), ULTRA_NOTICE_NO_STOP_IN_REACH,
                  "destination has no way from a stop with arrivals on this date");
    assert_notice(&far, region_request(&far, "A N 8:00"), ULTRA_NOTICE_NO_CONNECTION,
                  "trips run, but none of them join these places from this time on");
}

static void says_which_place_is_far_from_a_street(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = express_and_bus(NULL);
    assert_int_equal(region_answer(&region, "99,0 C 7:00").notice_count, 0);
    assert_notice(&region, region_request(&region, "240,0 C 7:00"), ULTRA_NOTICE_PLACE_MOVED,
                  "origin is 240 m from the nearest usable street, and is joined to it by a straight line");
    UltraVia via = {region_request(&region, "150,0 C 7:00").origin};
    assert_notice(&region, by_way_of(region_request(&region, "A C 7:00"), &via), ULTRA_NOTICE_PLACE_MOVED,
                  "via[0] is 150 m from the nearest usable street, and is joined to it by a straight line");
}

static void refuses_a_wish_that_is_out_of_range(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = express_and_bus("walk car");
    const struct {
        UltraRequest request;
        UltraStatus status;
        const char *words;
    } cases[] = {
        {{.options.has_slack = true}, ULTRA_INVALID, "options.slack: it needs options.less_walking"},
        {{.options = {.less_walking = true, .has_slack = true, .slack_seconds = ULTRA_MAX_SLACK_SECONDS + 1}},
         ULTRA_INVALID,
         "options.slack: it is not from 0 to 86400 s"},
        {{.options = {.has_max_walking = true, .max_walking_seconds = UINT32_MAX}},
         ULTRA_INVALID,
         "options.max_walking: it is not from 0 to 86400 s"},
        {{.options.max_journeys = 101}, ULTRA_INVALID, "options.max_journeys: 101 is not from 0 to 100"},
        {{.options.speed_kmh = 0.9}, ULTRA_INVALID, "options.speed_kmh: 0.9 is not from 1 to 60"},
        {{.options.speed_kmh = 61}, ULTRA_INVALID, "options.speed_kmh: 61 is not from 1 to 60"},
        {{.options.speed_kmh = NAN}, ULTRA_INVALID, "options.speed_kmh: nan is not"},
        {{.profile = "car", .options.speed_kmh = 30}, ULTRA_INVALID, "options.speed_kmh: it is for walk"},
        {{.options.first_profile = "bike"}, ULTRA_NOT_FOUND, "options.first_profile: there is no \"bike\""},
        {{.options.last_profile = "bike"}, ULTRA_NOT_FOUND, "options.last_profile: there is no \"bike\""},
        {{.via_count = ULTRA_MAX_VIA + 1}, ULTRA_INVALID, "via: 5 places are more than 4"},
        {by_way_of((UltraRequest){0}, &(UltraVia){{"B"}, ULTRA_MAX_STAY_SECONDS + 1}), ULTRA_INVALID,
         "via[0].stay: it is not from 0 to 43200 s"},
        {by_way_of((UltraRequest){0}, &(UltraVia){{"X"}}), ULTRA_NOT_FOUND,
         "via[0].place.stop_id: there is no stop \"X\""},
    };
    UltraRequest plain = region_request(&region, "A B 7:00");
    for (size_t c = 0; c < G_N_ELEMENTS(cases); c++) {
        UltraRequest request = cases[c].request;
        request.origin = plain.origin;
        request.destination = plain.destination;
        request.time = plain.time;
        assert_refused(&region, request, cases[c].status, cases[c].words);
    }
}

static void a_search_that_would_run_away_says_what_to_narrow(G_GNUC_UNUSED void **state)
{
    const char *feed =
        FAR_STOPS TRIPS "t,R,ALL\nu,R,ALL\n" STOP_TIMES "t,1,A,8:00\nt,2,B,8:10\nu,1,B,8:00\nu,2,A,8:10\n" FREQUENCIES
                        "t,0:00,24:00,10\nu,0:00,24:00,10\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed});
    UltraRequest request = region_request(&region, "A B 0:00");
    request.via = (UltraVia[]){{{"B"}}, {{"A"}}, {{"B"}}, {{"A"}}};
    request.via_count = 4;
    request.window_seconds = 23 * HOUR;
    assert_refused(&region, request, ULTRA_TOO_LARGE, "ask for fewer places in via, or a shorter window");
    request.window_seconds = MINUTE;
    assert_int_equal(answer_to(&region, request).journey_count, 7);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(changes_where_two_lines_first_meet),
        cmocka_unit_test(spends_the_night_at_home_and_not_at_a_change),
        cmocka_unit_test(less_walking_adds_the_journeys_within_the_slack),
        cmocka_unit_test(a_cap_on_walking_takes_the_slower_ride),
        cmocka_unit_test(an_own_speed_scales_each_walk),
        cmocka_unit_test(cycles_to_the_first_stop_and_walks_from_the_last),
        cmocka_unit_test(a_stay_may_last_into_the_next_date),
        cmocka_unit_test(a_window_with_a_stay_finds_the_ride_that_the_walk_hides),
        cmocka_unit_test(picks_the_quickest_then_the_least_walking_then_what_differs),
        cmocka_unit_test(passes_over_a_lines_trips_that_are_minutes_apart),
        cmocka_unit_test(a_ride_that_saves_seconds_of_walking_is_not_worth_a_pick),
        cmocka_unit_test(no_option_rides_past_the_change_and_back),
        cmocka_unit_test(says_why_there_is_no_ride),
        cmocka_unit_test(says_which_place_is_far_from_a_street),
        cmocka_unit_test(refuses_a_wish_that_is_out_of_range),
        cmocka_unit_test(a_search_that_would_run_away_says_what_to_narrow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
