/* Whole journeys through the public API, at one metre a second. Stops A to E lie 0, 1112, 2224, 4448 and 5560 m north
 * of the map's origin. */
#include "support/inline_region.h"
#include "support/test.h"

#define AVENUE "highway=residential 0,-1000 0,7000\n"
#define T_AND_U TRIPS "t,R,ALL\nu,R,ALL\n" STOP_TIMES
/* Too far apart for a mesh to join them, so that there is no journey on foot. */
#define FAR_STOPS STOPS "A,52,13\nB,52.1,13\nC,52.2,13\n"

static void sets_out_as_late_as_the_first_ride_allows(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = "", .map = AVENUE});
    assert_journeys(&region, "30,-70 -40,1172 7:55",
                    "07:55 1312m 08:16:52\n"
                    "07:58:20 100m A 08:00 t B 08:10 100m 08:11:40\n");
}

static void charges_no_change_time_before_the_first_ride(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = "", .map = AVENUE});
    assert_journeys(&region, "0,-60 B 7:59", "07:59 1172m 08:18:32\n07:59 60m A 08:00 t B 08:10\n");
    assert_journeys(&region, "0,-61 B 7:59", "07:59 1173m 08:18:33\n");
}

static void walks_any_distance_between_rides_and_keeps_the_change_time(G_GNUC_UNUSED void **state)
{
    const char *feed = STOPS "A,51,13\nB,52.01,13\nD,52.04,13\nE,53,13\n" TRIPS "t,R,ALL\nu,R,ALL\nv,R,ALL\n" STOP_TIMES
                             "t,1,A,8:00\nt,2,B,8:10\nu,1,D,9:06:35\nu,2,E,9:30\nv,1,D,9:06:36\nv,2,E,9:40\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .map = AVENUE});
    assert_journeys(&region, "A E 7:00", "A 08:00 t B 08:10 3336m D 09:06:36 v E 09:40\n");
}

static void walks_when_that_beats_waiting(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = "", .map = AVENUE});
    assert_journeys(&region, "A B 7:00", "07:00 1112m 07:18:32\n");
}

static void walks_straight_along_one_long_street(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = "", .map = AVENUE});
    assert_journeys(&region, "10,3000 -10,3100 9:00", "09:00 120m 09:02\n");
    assert_journeys(&region, "0,3100 0,3000 9:00", "09:00 100m 09:01:40\n");
    assert_journeys(&region, "250,3000 0,3110 9:00", "09:00 360m 09:06\n");
}

static void a_journey_to_its_own_origin_has_no_ride_and_no_duration(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = "", .map = AVENUE});
    assert_journeys(&region, "A A 8:00", "08:00 0m 08:00\n");
    assert_journeys(&region, "250,300 250,300 8:00", "08:00 0m 08:00\n");
    assert_journeys(&region, "0,300 0,300 8:00", "08:00 0m 08:00\n");
}

static void boards_changes_and_alights_where_walking_is_least(G_GNUC_UNUSED void **state)
{
    const char *feed =
        STOPS "A,52,13\nB,52.001,13\nC,52.04,13\nD,52.041,13\nE,52.042,13\nF,53,13\n" T_AND_U
              "t,1,A,8:00\nt,2,B,8:01\nt,3,C,8:10\nt,4,D,8:11\nu,1,D,8:30\nu,2,E,8:31\nu,3,F,9:00\n" CALENDAR
              "ALL,1,1,1,1,1,1,1,20210601,20210601\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .map = AVENUE});
    assert_journeys(&region, "0,101 F 7:50", "08:00:50 10m B 08:01 t D 08:11 D 08:30 u F 09:00\n");
    assert_journeys(&region, "0,10 F 7:50", "07:59:50 10m A 08:00 t D 08:11 D 08:30 u F 09:00\n");
}

static void a_station_stands_for_all_its_platforms(G_GNUC_UNUSED void **state)
{
    const char *feed = STOPS "S,52,13,1\nS1,52,13,0,S\nS2,52.002,13,0,S\nN,53,13,1\nN1,53,13,0,N\nN2,53.002,13,0,N\n"
                             "hall,52.0001,13,1\n" T_AND_U "t,1,S1,8:00\nt,2,N1,9:00\nu,1,S2,8:00\nu,2,N2,8:58\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed});
    assert_journeys(&region, "S N 8:00", "S2 08:00 u N2 08:58\n");
    assert_journeys(&region, "S1 N 8:00", "S1 08:00 t N1 09:00\n");
    assert_journeys(&region, "S N1 8:00", "S1 08:00 t N1 09:00\n");
    assert_journeys(&region, "S S2 8:00", "08:00 0m 08:00\n");
    assert_journeys(&region, "hall N1 7:59", "07:59:49 11m S1 08:00 t N1 09:00\n");
}

static void a_ride_carries_its_names_and_the_stops_passed(G_GNUC_UNUSED void **state)
{
    const char *feed =
        "# routes.txt\nroute_id,route_short_name,route_long_name,route_type,route_color,route_text_color\n"
        "R,7,Ridge line,900,FF8800,000000\n" STOPS
        "A,52,13,,,Aue,3b\nB,52.1,13,,,Bühl\nZ,0,0\nC,52.2,13,,,Cella\n" TRIPS "t,R,ALL,,,To Cella\n" STOP_TIMES
        "t,1,A,8:00\nt,2,B,8:10,8:12\nt,3,Z,8:15\nt,4,C,8:20\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed});
    const UltraLeg *leg = region_answer(&region, "A C 7:00").journeys[0].legs;
    const UltraRide *ride = leg->ride;
    g_autofree char *names =
        g_strjoin("|", leg->origin.name, leg->origin.platform, leg->destination.name, ride->line_id, ride->line_name,
                  ride->line_long_name, ride->color, ride->text_color, ride->headsign, ride->agency_name,
                  ride->service_date, ride->stops_passed[0].location.name, NULL);
    assert_string_equal(names, "Aue|3b|Cella|R|7|Ridge line|FF8800|000000|To Cella|Transit|2021-06-01|Bühl");
    assert_int_equal(ride->route_type, 900);
    assert_int_equal(ride->stops_passed_count, 2);
    assert_int_equal(ride->stops_passed[0].arrival, 1622527800);
    assert_int_equal(ride->stops_passed[0].departure, 1622527920);
    assert_string_equal(leg->polyline, "_gk|H_ajnA_pR?_pR?"); /* A, B and C: Z has no position */
    assert_journeys(&region, "Z C 7:00", "Z 08:15 t C 08:20\n");
}

static void a_ride_follows_its_part_of_the_shape(G_GNUC_UNUSED void **state)
{
    const char *feed = FAR_STOPS TRIPS "t,R,ALL,,s\n" STOP_TIMES "t,1,A,8:00\nt,2,B,8:10\nt,3,C,8:20\n"
                                       "# shapes.txt\nshape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\n"
                                       "s,1,52,13\ns,2,52.05,12.9\ns,3,52.1,13\ns,4,52.15,13.1\ns,5,52.2,13\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed});
    Points points = decode_polyline(region_answer(&region, "B C 7:00").journeys[0].legs[0].polyline);
    const Point expected[] = {{521000000, 130000000}, {521500000, 131000000}, {522000000, 130000000}};
    assert_int_equal(points.count, G_N_ELEMENTS(expected));
    assert_memory_equal(points.at, expected, sizeof expected);
    ARRAY_FREE(points);
}

static void says_when_the_rider_stays_on_board(G_GNUC_UNUSED void **state)
{
#define BLOCK FAR_STOPS TRIPS "t,R,ALL,1\nu,R,ALL,1\n" STOP_TIMES "t,1,A,8:00\nt,2,B,8:10\n"
    g_auto(InlineRegion) brief = inline_region((RegionText){.feed = BLOCK "u,1,B,8:10\nu,2,C,8:20\n"});
    assert_journeys(&brief, "A C 7:00", "A 08:00 t B 08:10 B 08:10 =u C 08:20\n");
    const UltraLeg *legs = region_answer(&brief, "A C 7:00").journeys[0].legs;
    assert_int_equal(legs[0].ride->stops_passed_count + legs[1].ride->stops_passed_count, 0);
    assert_journeys(&brief, "B C 7:00", "B 08:10 u C 08:20\n");
    g_auto(InlineRegion) longer = inline_region((RegionText){.feed = BLOCK "u,1,B,8:13\nu,2,C,8:20\n"});
    assert_journeys(&longer, "A C 7:00", "A 08:00 t B 08:10 B 08:13 =u C 08:20\n");
}

static void boards_yesterdays_trip_after_midnight_and_tomorrows_before(G_GNUC_UNUSED void **state)
{
    const char *feed = FAR_STOPS T_AND_U "t,1,A,25:10\nt,2,B,25:20\nu,1,B,6:00\nu,2,C,6:30\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .days = 2});
    assert_journeys(&region, "A B 1:00", "A 01:10 t B 01:20\n");
    assert_string_equal(region_answer(&region, "A B 1:00").journeys[0].legs[0].ride->service_date, "2021-05-31");
    assert_journeys(&region, "A C 19:00", "A 01:10+1 t B 01:20+1 B 06:00+1 u C 06:30+1\n");
    const UltraLeg *legs = region_answer(&region, "A C 2021-06-02T00:00:00").journeys[0].legs;
    assert_string_equal(legs[0].ride->service_date, "2021-06-01");
    assert_string_equal(legs[1].ride->service_date, "2021-06-02");
    assert_journeys(&region, "C A 8:00", "");
}

static void counts_from_noon_minus_twelve_hours_when_the_clocks_change(G_GNUC_UNUSED void **state)
{
    const char *feed = FAR_STOPS T_AND_U "t,1,A,0:30\nt,2,B,0:40\nu,1,A,6:30\nu,2,B,6:40\n";
    g_auto(InlineRegion) spring = inline_region((RegionText){.feed = feed, .from = "2021-03-27", .days = 2});
    assert_int_equal(region_answer(&spring, "A B 23:00").journeys[0].departure, 1616884200);
    assert_int_equal(region_answer(&spring, "A B 2021-03-28T00:00:00").journeys[0].departure, 1616905800);
    g_auto(InlineRegion) autumn = inline_region((RegionText){.feed = feed, .from = "2021-10-31"});
    assert_journeys(&autumn, "A B 0:00", "A 01:30 t B 01:40\n");
    assert_journeys(&autumn, "A B 2021-10-31T02:30:00+01:00", "A 06:30 u B 06:40\n");
    assert_journeys(&autumn, "A B 23:59", "A 00:30+1 t B 00:40+1\n");
}

static void covers_the_dates_of_the_regions_own_zone(G_GNUC_UNUSED void **state)
{
    const char *feed = AGENCY "V,Transit,Pacific/Auckland\n" FAR_STOPS;
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .days = 2});
    assert_int_equal(region_answer(&region, "A B 2021-05-31T12:00:00Z").journeys[0].departure, 1622491200);
    assert_journeys(&region, "A B 2021-06-02T11:59:59Z", "A 08:00+2 t B 08:10+2\n");
    UltraRequest request = region_request(&region, "A B 2021-05-31T11:59:59Z");
    assert_refused(&region, request, ULTRA_OUT_OF_RANGE,
                   "2021-05-31 is outside the timetable, which covers 2021-06-01 to 2021-06-02");
    const int64_t outside[] = {region_request(&region, "A B 2021-06-02T12:00:00Z").time, INT64_MIN, INT64_MAX};
    for (size_t i = 0; i < G_N_ELEMENTS(outside); i++) {
        request.time = outside[i];
        assert_refused(&region, request, ULTRA_OUT_OF_RANGE, "2021-06-01 to 2021-06-02");
    }
}

static void a_request_picks_one_of_several_profiles(G_GNUC_UNUSED void **state)
{
    const char *map = "highway=residential,maxspeed=36 0,-1000 0,7000\n";
    g_auto(InlineRegion) region =
        inline_region((RegionText){.feed = "", .map = map, .profiles = "walk:3.6 bike:18 car"});
    const char *on_foot = "08:00 1112m 08:18:32\nA 08:00 t B 08:10\n";
    assert_journeys(&region, "A B 8:00", on_foot);
    assert_journeys(&region, "A B 8:00 bike:18", "08:00 1112m 08:03:42\n");
    assert_journeys(&region, "A B 8:00 car:140", "08:00 1112m 08:01:51\n");
    assert_journeys(&region, "A B 8:00 walk:3.60", on_foot);
    assert_refused(&region, region_request(&region, "A B 8:00 bike:20"), ULTRA_NOT_FOUND,
                   "profile: there is no \"bike:20\"; this snapshot has walk:3.6, bike:18, car");
}

static void drives_round_the_block_to_a_place_behind_on_a_one_way_street(G_GNUC_UNUSED void **state)
{
    const char *map = "highway=residential,oneway=yes,maxspeed=36 0,0 0,1000 500,1000 500,0 0,0\n";
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = FAR_STOPS, .map = map, .profiles = "car"});
    assert_journeys(&region, "0,300 0,400 9:00", "09:00 100m 09:00:10\n");
    assert_journeys(&region, "0,400 0,300 9:00", "09:00 2900m 09:04:50\n");
}

static void a_bad_place_is_refused_with_its_field(G_GNUC_UNUSED void **state)
{
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = "", .map = AVENUE});
    assert_refused(&region, region_request(&region, "X B 8:00"), ULTRA_NOT_FOUND,
                   "origin.stop_id: there is no stop \"X\"");
    assert_refused(&region, region_request(&region, "A 1100,0 8:00"), ULTRA_NOT_FOUND,
                   "destination.position: there is no street within 1000 m");
    UltraRequest request = region_request(&region, "0,0 B 8:00");
    const UltraPosition invalid[] = {{NAN, 13}, {52, NAN}, {90.1, 13}, {52, -180.1}, {INFINITY, 13}};
    for (size_t i = 0; i < G_N_ELEMENTS(invalid); i++) {
        request.origin.position = invalid[i];
        assert_refused(&region, request, ULTRA_INVALID, "origin.position: ");
    }
    request.origin.position = (UltraPosition){-90, 180};
    assert_refused(&region, request, ULTRA_NOT_FOUND, "no street");
    assert_journeys(&region, "A B 9:00", "09:00 1112m 09:18:32\n");
}

/* Crooked streets, some missing and some one-way. */
static char *random_map(GRand *random)
{
    GString *map = g_string_new(AVENUE);
    for (int north = 0; north < 6000; north += 400) {
        g_string_append_printf(map, "highway=path -800,%d -400,%d 400,%d 800,%d\n", north, north, north, north);
        for (int east = -800; east <= 800; east += 400)
            if (east != 0 && g_rand_int_range(random, 0, 4) > 0)
                g_string_append_printf(map, "highway=path,oneway:foot=%s %d,%d %d,%d %d,%d\n",
                                       g_rand_int_range(random, 0, 6) ? "no" : "yes", east, north,
                                       east + g_rand_int_range(random, -90, 90), north + 200, east, north + 400);
    }
    g_string_append(map, "highway=path 0,-1000 -400,0\nhighway=path 0,7000 400,5600\n");
    return g_string_free(map, FALSE);
}

static void random_journeys_join_up_and_each_walk_is_the_shortest(G_GNUC_UNUSED void **state)
{
    const char *feed = STOPS "A,52.001,12.995\nB,52.015,13.004\nC,52.02,12.99\nD,52.04,13.01\nE,52.05,12.992\n" T_AND_U
                             "t,1,A,8:00\nt,2,B,8:02\nu,1,C,8:00\nu,2,D,8:02\nu,3,E,8:04\n" FREQUENCIES
                             "t,8:00:00,11:00:00,300\nu,8:00:00,11:00:00,420\n";
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree char *map = random_map(random);
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .map = map});
    int with_two_trips = 0;
    for (int i = 0; i < 500; i++) {
        g_autofree char *query =
            g_strdup_printf("%d,%d %d,%d 8:00", g_rand_int_range(random, -900, 900), g_rand_int_range(random, 0, 2000),
                            g_rand_int_range(random, -900, 900), g_rand_int_range(random, 0, 6000));
        UltraAnswer answer = region_answer(&region, query);
        for (const UltraJourney *journey = answer.journeys; journey < answer.journeys + answer.journey_count;
             journey++) {
            with_two_trips += journey->trips == 2;
            for (const UltraLeg *leg = journey->legs; leg < journey->legs + journey->leg_count; leg++) {
                if (leg->ride)
                    continue;
                Seconds shortest =
                    seconds_between(&region.snapshot.profiles.at[0].streets, point_of_position(leg->origin.position),
                                    point_of_position(leg->destination.position));
                assert_about(leg->arrival - leg->departure, shortest);
                assert_true(fabs((double)(leg->arrival - leg->departure - leg->metres)) <= 2 + leg->metres / 500.0);
            }
        }
    }
    assert_in_range(with_two_trips, 10, 500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sets_out_as_late_as_the_first_ride_allows),
        cmocka_unit_test(charges_no_change_time_before_the_first_ride),
        cmocka_unit_test(walks_any_distance_between_rides_and_keeps_the_change_time),
        cmocka_unit_test(walks_when_that_beats_waiting),
        cmocka_unit_test(walks_straight_along_one_long_street),
        cmocka_unit_test(a_journey_to_its_own_origin_has_no_ride_and_no_duration),
        cmocka_unit_test(boards_changes_and_alights_where_walking_is_least),
        cmocka_unit_test(a_station_stands_for_all_its_platforms),
        cmocka_unit_test(a_ride_carries_its_names_and_the_stops_passed),
        cmocka_unit_test(a_ride_follows_its_part_of_the_shape),
        cmocka_unit_test(says_when_the_rider_stays_on_board),
        cmocka_unit_test(boards_yesterdays_trip_after_midnight_and_tomorrows_before),
        cmocka_unit_test(counts_from_noon_minus_twelve_hours_when_the_clocks_change),
        cmocka_unit_test(covers_the_dates_of_the_regions_own_zone),
        cmocka_unit_test(a_request_picks_one_of_several_profiles),
        cmocka_unit_test(drives_round_the_block_to_a_place_behind_on_a_one_way_street),
        cmocka_unit_test(a_bad_place_is_refused_with_its_field),
        cmocka_unit_test(random_journeys_join_up_and_each_walk_is_the_shortest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
