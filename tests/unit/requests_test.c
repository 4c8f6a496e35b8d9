/* Arrive-by, windows, cursors and options through the public API, at one metre a second. */
#include <inttypes.h>

#include "planner/options.h"
#include "support/inline_region.h"
#include "support/test.h"

#define AVENUE "highway=residential 0,-1000 0,7000\n"
/* Too far apart for a mesh to join them, so that there is no journey on foot. */
#define FAR_STOPS STOPS "A,52,13\nB,52.1,13\nC,52.2,13\n"
#define ONE_ID(id)                                                                                                     \
    {                                                                                                                  \
        (const char *[]){id}, 1                                                                                        \
    }

enum { MINUTE = 60, HOUR = 3600 };

static UltraRequest arriving(const InlineRegion *region, const char *query)
{
    UltraRequest request = region_request(region, query);
    request.arrive_by = true;
    return request;
}

static UltraRequest with_window(UltraRequest request, uint32_t seconds)
{
    request.window_seconds = seconds;
    return request;
}

static void arrive_by_leaves_as_late_as_it_can(G_GNUC_UNUSED void **state)
{
    const char *feed = TRIPS "t,R,ALL\nu,R,ALL\n" STOP_TIMES "t,1,A,8:00\nt,2,B,8:10\nu,1,A,8:05\nu,2,B,8:15\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .map = AVENUE});
    assert_answer(&region, arriving(&region, "0,-60 0,1172 8:16"),
                  "07:55:28 1232m 08:16\n08:04 60m A 08:05 u B 08:15 60m 08:16\n");
    assert_answer(&region, arriving(&region, "0,-60 0,1173 8:16"),
                  "07:55:27 1233m 08:16\n07:59 60m A 08:00 t B 08:10 61m 08:11:01\n");
}

static void an_arrival_just_after_midnight_begins_the_evening_before(G_GNUC_UNUSED void **state)
{
    const char *feed =
        FAR_STOPS TRIPS "t,R,ALL\nu,R,ALL\n" STOP_TIMES "t,1,A,22:00\nt,2,B,23:00\nu,1,B,23:50\nu,2,C,24:10\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed});
    assert_answer(&region, arriving(&region, "A C 0:10"), "A 22:00-1 t B 23:00-1 B 23:50-1 u C 00:10\n");
    assert_string_equal(answer_to(&region, arriving(&region, "A C 0:10")).journeys[0].legs[1].ride->service_date,
                        "2021-05-31");
}

static void a_window_ends_with_the_last_feeder_of_its_last_journey(G_GNUC_UNUSED void **state)
{
    const char *feed = FAR_STOPS TRIPS
        "t,R,ALL\nu,R,ALL\nv,R,ALL\n" STOP_TIMES
        "t,1,A,6:00\nt,2,B,6:10\nu,1,B,12:00\nu,2,C,12:30\nv,1,C,6:00\nv,2,A,6:30\n" FREQUENCIES "t,6:00,13:00,300\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed});
    assert_answer(&region, with_window(region_request(&region, "A C 7:00"), HOUR),
                  "A 11:45 t B 11:55 B 12:00 u C 12:30\n");
    assert_answer(&region, with_window(arriving(&region, "C B 11:00"), HOUR), "C 06:00 v A 06:30 A 06:35 t B 06:45\n");
}

/* Trips around midnight on whole minutes, so that many tie. */
static char *random_night(uint32_t seed)
{
    enum { TRIP_COUNT = 40, STOP_COUNT = 5 };
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    GString *feed = g_string_new(TRIPS);
    for (int t = 0; t < TRIP_COUNT; t++)
        g_string_append_printf(feed, "t%d,R,ALL\n", t);
    g_string_append(feed, STOP_TIMES);
    for (int t = 0; t < TRIP_COUNT; t++) {
        int minute = g_rand_int_range(random, 22 * 60 + 30, 25 * 60), last = g_rand_int_range(random, 1, STOP_COUNT);
        for (int stop = g_rand_int_range(random, MAX(last - 2, 0), last); stop <= last; stop++) {
            g_string_append_printf(feed, "t%d,%d,%c,%d:%02d\n", t, stop, 'A' + stop, minute / 60, minute % 60);
            minute += g_rand_int_range(random, 1, 6);
        }
    }
    return g_string_free(feed, FALSE);
}

/* What a journey keeps over all the moments that get it. */
static char *key_of(const UltraRequest *request, const UltraJourney *journey)
{
    return g_strdup_printf("%u %" PRId64, journey->trips, request->arrive_by ? journey->departure : journey->arrival);
}

/* Maps each journey that a moment gets to the last such moment, or for arrive-by the first. */
static GHashTable *ask_each_minute(InlineRegion *region, UltraRequest request, int64_t first, int64_t last)
{
    GHashTable *moments = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    for (int64_t offset = 0; offset <= last - first; offset += MINUTE) {
        request.time = request.arrive_by ? last - offset : first + offset;
        UltraAnswer answer = answer_to(region, request);
        for (size_t j = 0; j < answer.journey_count; j++)
            g_hash_table_insert(moments, key_of(&request, &answer.journeys[j]),
                                g_memdup2(&request.time, sizeof request.time));
    }
    return moments;
}

typedef struct {
    InlineRegion *region;
    UltraRequest request;
    GHashTable *due;     /* the journeys that no page has had yet */
    GHashTable *moments; /* from `first` to `last`, which is further than the pages reach */
    int64_t first, last;
} Paging;

static UltraAnswer take_page(const Paging *paging, const char *cursor)
{
    g_autofree char *copy = g_strdup(cursor);
    UltraRequest request = paging->request;
    request.cursor = copy;
    UltraAnswer page = answer_to(paging->region, request);
    for (const UltraJourney *journey = page.journeys; journey < page.journeys + page.journey_count; journey++) {
        assert_true(journey == page.journeys || journey[-1].departure <= journey->departure);
        g_autofree char *key = key_of(&request, journey);
        assert_true(g_hash_table_remove(paging->due, key));
        int64_t free_end = request.arrive_by ? journey->arrival : journey->departure;
        assert_int_equal(CLAMP(free_end, paging->first, paging->last),
                         *(int64_t *)g_hash_table_lookup(paging->moments, key));
    }
    return page;
}

/* All times are whole minutes, so asking each minute misses nothing. The first page has midnight in it. */
static size_t assert_pages_equal_moments(InlineRegion *region, UltraRequest request)
{
    enum { WINDOW = 20 * MINUTE, PAGES_EACH_WAY = 4 };
    int64_t start = request.time - (request.arrive_by ? WINDOW : 0), reach = (int64_t)PAGES_EACH_WAY * WINDOW;
    g_autoptr(GHashTable) due = ask_each_minute(region, request, start - reach, start + WINDOW + reach);
    int64_t first = start - 2 * reach, last = start + 2 * reach;
    g_autoptr(GHashTable) moments = ask_each_minute(region, request, first, last);
    size_t count = g_hash_table_size(due);
    Paging paging = {region, with_window(request, WINDOW), due, moments, first, last};
    UltraAnswer page = take_page(&paging, NULL);
    g_autofree char *later = g_strdup(page.later_cursor);
    for (int p = 0; p < PAGES_EACH_WAY; p++)
        page = take_page(&paging, page.earlier_cursor);
    for (int p = 0; p < PAGES_EACH_WAY; p++)
        page = take_page(&paging, p == 0 ? later : page.later_cursor);
    assert_int_equal(g_hash_table_size(due), 0);
    return count;
}

static void pages_across_midnight_have_each_moments_journeys_once(G_GNUC_UNUSED void **state)
{
    size_t journeys = 0;
    for (uint32_t seed = 0; seed < 12; seed++) {
        g_autofree char *night = random_night(seed);
        g_autofree char *feed = g_strconcat(STOPS "A,52,13\nB,52.1,13\nC,52.2,13\nD,52.3,13\nE,52.4,13\n", night, NULL);
        g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .days = 2});
        UltraOptions options = {.min_change_seconds = seed % 3 == 1 ? 3 * MINUTE : 0,
                                .max_trips = seed % 3 == 2 ? 2 : 0};
        UltraRequest forward = region_request(&region, "A D 23:50"),
                     backward = arriving(&region, "B E 2021-06-02T00:10:00");
        forward.options = backward.options = options;
        journeys += assert_pages_equal_moments(&region, forward) + assert_pages_equal_moments(&region, backward);
    }
    assert_true(journeys > 100);
}

static void a_window_stops_at_the_ends_of_the_timetable(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = FAR_STOPS});
    UltraRequest request = with_window(region_request(&region, "A B 7:00"), ULTRA_MAX_WINDOW_SECONDS);
    assert_answer(&region, request, "A 08:00 t B 08:10\nA 08:00+1 t B 08:10+1\n");
    UltraAnswer answer = answer_to(&region, request);
    assert_string_equal(answer.later_cursor, "");
    request.cursor = g_intern_string(answer.earlier_cursor);
    answer = answer_to(&region, request);
    assert_int_equal(answer.journey_count, 0);
    assert_string_equal(answer.earlier_cursor, "");
}

static void assert_options(InlineRegion *region, UltraOptions options, const char *engine, const char *expected)
{
    UltraRequest requests[] = {region_request(region, "A C 7:00"), arriving(region, "A C 12:00")};
    for (size_t r = 0; r < G_N_ELEMENTS(requests); r++) {
        requests[r].options = options;
        assert_string_equal(answer_to(region, requests[r]).engine, engine);
        assert_answer(region, requests[r], expected);
    }
}

#define DIRECT "A 07:50 slow C 09:00\n"
#define CHANGING "A 08:00 t B 08:10 B 08:15 u C 08:30\n"
#define TWO_WAYS                                                                                                       \
    AGENCY "V,Buses,Europe/Berlin\nW,Trams,Europe/Berlin\n"                                                            \
           "# routes.txt\nroute_id,agency_id,route_type\nR,V,3\nS,V,700\nT,W,0\n" STOP_TIMES                           \
           "slow,1,A,7:50\nslow,2,C,9:00\nt,1,A,8:00\nt,2,B,8:10\nu,1,B,8:15\nu,2,C,8:30\n"                            \
           "# trips.txt\ntrip_id,route_id,service_id,wheelchair_accessible\nt,S,ALL,1\nu,T,ALL,\n"

static void options_take_mr_only_when_they_change_the_timetable(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region =
        inline_region((RegionText){.feed = FAR_STOPS TWO_WAYS "slow,R,ALL,0\n", .profiles = "walk wheelchair"});
    assert_options(&region, (UltraOptions){0}, "tb", DIRECT CHANGING);
    assert_options(&region, (UltraOptions){.max_trips = 1}, "tb", DIRECT);
    assert_options(&region, (UltraOptions){.avoid_modes = 1 << ULTRA_FERRY, .wheelchair = true}, "tb", DIRECT CHANGING);
    assert_options(&region, (UltraOptions){.avoid_modes = 1 << ULTRA_TRAM}, "mr", DIRECT);
    assert_options(&region, (UltraOptions){.avoid_modes = 1 << ULTRA_BUS}, "mr", "");
    assert_options(&region, (UltraOptions){.avoid_agencies = ONE_ID("W")}, "mr", DIRECT);
    assert_options(&region, (UltraOptions){.avoid_lines = ONE_ID("R")}, "mr", CHANGING);
    assert_options(&region, (UltraOptions){.min_change_seconds = 60}, "tb", DIRECT CHANGING);
    assert_options(&region, (UltraOptions){.min_change_seconds = 300}, "mr", DIRECT CHANGING);
    assert_options(&region, (UltraOptions){.min_change_seconds = 301}, "mr", DIRECT);
}

static void a_wheelchair_avoids_marked_trips_and_stops(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) trip =
        inline_region((RegionText){.feed = FAR_STOPS TWO_WAYS "slow,R,ALL,2\n", .profiles = "wheelchair"});
    assert_options(&trip, (UltraOptions){.wheelchair = true}, "mr", CHANGING);
    const char *feed =
        "# stops.txt\nstop_id,stop_lat,stop_lon,wheelchair_boarding\nA,52,13,1\nB,52.1,13,2\nC,52.2,13,\n" TWO_WAYS
        "slow,R,ALL,1\n";
    g_auto(InlineRegion) stop = inline_region((RegionText){.feed = feed, .profiles = "walk wheelchair"});
    assert_options(&stop, (UltraOptions){.wheelchair = true}, "mr", DIRECT);
    UltraRequest request = region_request(&stop, "A C 7:00");
    assert_string_equal(answer_to(&stop, request).profile, "walk");
    request.options.wheelchair = true;
    assert_string_equal(answer_to(&stop, request).profile, "wheelchair");
}

static void every_route_type_has_a_mode(G_GNUC_UNUSED void **state)
{
    const int32_t types[][2] = {{0, ULTRA_TRAM},    {5, ULTRA_TRAM},     {7, ULTRA_CABLE},   {8, ULTRA_OTHER_MODE},
                                {11, ULTRA_BUS},    {12, ULTRA_METRO},   {109, ULTRA_RAIL},  {99, ULTRA_OTHER_MODE},
                                {202, ULTRA_COACH}, {401, ULTRA_METRO},  {800, ULTRA_BUS},   {-1, ULTRA_OTHER_MODE},
                                {1100, ULTRA_AIR},  {1200, ULTRA_FERRY}, {1501, ULTRA_TAXI}, {1600, ULTRA_OTHER_MODE}};
    for (size_t i = 0; i < G_N_ELEMENTS(types); i++)
        assert_int_equal(mode_of_route_type(types[i][0]), types[i][1]);
}

static void refuses_what_is_past_a_limit_or_unknown(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = FAR_STOPS});
    const struct {
        UltraRequest request;
        UltraStatus status;
        const char *words;
    } cases[] = {
        {{.window_seconds = ULTRA_MAX_WINDOW_SECONDS + 1}, ULTRA_INVALID, "window: it is longer than 86400 s"},
        {{.cursor = "l1622527200"}, ULTRA_INVALID, "cursor: it needs a window"},
        {{.window_seconds = 1, .cursor = ""}, ULTRA_INVALID, "cursor:"},
        {{.window_seconds = 1, .cursor = "l12x"}, ULTRA_INVALID, "cursor:"},
        {{.window_seconds = 1, .cursor = "l9223372036854775807"}, ULTRA_OUT_OF_RANGE, "covers 2021-06-01"},
        {{.options.min_change_seconds = ULTRA_MAX_CHANGE_SECONDS + 1}, ULTRA_INVALID, "options.min_change_time"},
        {{.options.avoid_lines.count = ULTRA_MAX_AVOIDED + 1}, ULTRA_INVALID, "options.avoid_lines: 257 ids"},
        {{.options.avoid_lines = ONE_ID("X")}, ULTRA_NOT_FOUND, "there is no line \"X\""},
        {{.options.avoid_agencies = ONE_ID("X")}, ULTRA_NOT_FOUND, "there is no agency \"X\""},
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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arrive_by_leaves_as_late_as_it_can),
        cmocka_unit_test(an_arrival_just_after_midnight_begins_the_evening_before),
        cmocka_unit_test(a_window_ends_with_the_last_feeder_of_its_last_journey),
        cmocka_unit_test(pages_across_midnight_have_each_moments_journeys_once),
        cmocka_unit_test(a_window_stops_at_the_ends_of_the_timetable),
        cmocka_unit_test(options_take_mr_only_when_they_change_the_timetable),
        cmocka_unit_test(a_wheelchair_avoids_marked_trips_and_stops),
        cmocka_unit_test(every_route_type_has_a_mode),
        cmocka_unit_test(refuses_what_is_past_a_limit_or_unknown),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
