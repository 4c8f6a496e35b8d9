/* From a map and stops to the times between places. */
#include "support/inline_map.h"
#include "support/test.h"

#define ROAD "highway=residential "
#define PATH "highway=footway "
/* From 0,0 to 200,0 it is 600 m this way round. */
#define DETOUR ROAD "0,0 0,200 200,200 200,0\n"

static const Profile bike = {MODE_BIKE, 18000}, car = {MODE_CAR, 140000};

static Seconds crossing(const char *text, Profile profile)
{
    g_auto(Town) town = town_from(text, profile, "0,0 200,0");
    return seconds_between_stops(&town, 0, 1);
}

static void a_private_road_is_avoided_unless_foot_allows_it(G_GNUC_UNUSED void **state)
{
    assert_about(crossing(DETOUR "highway=service,access=private 0,0 200,0", STROLL), 600);
    assert_about(crossing(DETOUR "highway=service,access=private,foot=yes 0,0 200,0", STROLL), 200);
}

static void walkers_ignore_oneway_and_obey_oneway_foot(G_GNUC_UNUSED void **state)
{
    assert_about(crossing(DETOUR "highway=residential,oneway=yes 200,0 0,0", STROLL), 200);
    assert_about(crossing(DETOUR "highway=footway,oneway:foot=yes 200,0 100,0 0,0", STROLL), 600);
    assert_about(crossing(DETOUR "highway=footway,oneway:foot=yes 0,0 100,0 200,0", STROLL), 200);
    assert_about(crossing(DETOUR "highway=footway,oneway:foot=-1 200,0 100,0 0,0", STROLL), 200);
}

static void bikes_and_cars_go_round_a_one_way_street_at_their_own_speeds(G_GNUC_UNUSED void **state)
{
    const char *text = "highway=primary,maxspeed=36 0,0 0,200 200,200 200,0\nhighway=primary,oneway=yes 200,0 0,0";
    assert_about(crossing(text, bike), 120);
    assert_about(crossing(text, car), 60);
    assert_about(crossing(text, (Profile){MODE_CAR, 18000}), 120);
}

static void a_bike_is_pushed_up_steps_where_that_is_quicker(G_GNUC_UNUSED void **state)
{
    assert_about(crossing(DETOUR ROAD "0,0 190,0\nhighway=steps 190,0 200,0", bike), 38 + 8);
}

static void a_lift_and_a_platform_join_two_streets(G_GNUC_UNUSED void **state)
{
    assert_about(crossing(DETOUR PATH "0,0 50,0[highway=elevator]\nhighway=elevator 50,0 52,0\n"
                                      "railway=platform 52,0 200,0",
                          STROLL),
                 200);
}

static void one_can_go_up_to_a_barrier_from_both_sides_but_not_through(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from(DETOUR ROAD "0,0 100,0[barrier=gate,access=private] 200,0", STROLL, "");
    assert_about(seconds_between(&town.streets, map_point(0, 0), map_point(90, 0)), 90);
    assert_about(seconds_between(&town.streets, map_point(90, 0), map_point(110, 0)), 780);
    assert_about(crossing(DETOUR ROAD "0,0 100,0[barrier=bollard] 200,0", STROLL), 200);
    assert_about(crossing(DETOUR ROAD "0,0 100,0[barrier=bollard] 200,0", car), 72);
}

#define APPROACHES PATH "0,0 50,0\n" PATH "150,0 200,0\n"
#define RING " 50,0 50,50 150,50 150,0 150,-50 50,-50 50,0\n"

static void squares_and_platform_areas_are_crossed(G_GNUC_UNUSED void **state)
{
    assert_about(crossing(APPROACHES "highway=pedestrian,area=yes" RING, STROLL), 200);
    assert_about(crossing(APPROACHES "public_transport=platform" RING, STROLL), 200);
    assert_about(crossing(APPROACHES "highway=pedestrian" RING, STROLL), 300);
}

static void a_multipolygon_is_crossed_but_not_through_its_holes(G_GNUC_UNUSED void **state)
{
#define HALVES "- 50,0 50,50 150,50 150,0\n- 50,0 50,-50 150,-50 150,0\n"
    assert_about(crossing(HALVES APPROACHES "type=multipolygon,highway=pedestrian w1 w2", STROLL), 200);
    assert_about(crossing(HALVES "- 90,-10 90,10 110,10 110,-10 90,-10\n" APPROACHES
                                 "type=multipolygon,highway=pedestrian w1 w2 w3",
                          STROLL),
                 300);
}

static void no_crossing_leaves_a_square_that_bends(G_GNUC_UNUSED void **state)
{
    assert_about(crossing(APPROACHES "highway=pedestrian,area=yes 50,0 50,60 150,60 150,0 150,-10 140,-10 140,50 60,50 "
                                     "60,-10 50,-10 50,0",
                          STROLL),
                 320);
}

static void a_stop_meets_its_street_at_the_nearest_point(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from(ROAD "0,0 1000,0", STROLL, "700,-10 300,20 300,-15");
    assert_about(seconds_between_stops(&town, 0, 1), 430);
    assert_about(seconds_between_stops(&town, 1, 2), 35);
}

#define U_BEND " 0,12 2000,12 2000,0\n" ROAD "2000,0 -100,0\n"

static void a_stop_on_a_path_is_also_joined_to_the_road_beside_it(G_GNUC_UNUSED void **state)
{
    g_auto(Town) path = town_from("highway=cycleway" U_BEND, STROLL, "-100,0 100,8 300,12");
    assert_about(seconds_between_stops(&path, 0, 1), 208);
    assert_about(seconds_between(&path.streets, map_point(100, 8), map_point(0, 12)), 104);
    g_auto(Town) platform = town_from("railway=platform" U_BEND, STROLL, "-100,0 100,8");
    assert_about(seconds_between_stops(&platform, 0, 1), 4016);
}

static void a_stop_is_on_a_bridge_only_if_no_other_way_is_near(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from("highway=footway,bridge=yes" U_BEND, STROLL, "-100,0 100,8 1000,13");
    assert_about(seconds_between_stops(&town, 0, 1), 208);
    assert_about(seconds_between_stops(&town, 0, 2), 3113);
}

static void stops_that_face_each_other_are_joined_but_not_for_cars(G_GNUC_UNUSED void **state)
{
    const char *text = ROAD "0,0 1000,0 1000,20 0,20";
    g_auto(Town) on_foot = town_from(text, STROLL, "0,0 0,20");
    assert_about(seconds_between_stops(&on_foot, 0, 1), 20);
    g_auto(Town) by_car = town_from(text, car, "0,0 0,20");
    assert_about(seconds_between_stops(&by_car, 0, 1), 242);
}

static void a_gap_in_the_map_does_not_part_two_stops_that_are_near(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from(ROAD "0,0 5000,0\n" ROAD "0,70 0,1500", STROLL, "0,0 0,70 0,1500");
    assert_about(seconds_between_stops(&town, 0, 2), 1500);
}

static void a_stop_beside_a_fragment_is_linked_to_the_real_streets(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from(ROAD "0,0 3000,0\n" PATH "480,62 700,62", STROLL, "0,0 500,60");
    assert_about(seconds_between_stops(&town, 0, 1), 560);
    assert_int_equal(report_count_of(town.report, "street_fragments_dropped"), 1);
    assert_about(seconds_between(&town.streets, map_point(600, 62), map_point(600, 0)), 62);
}

static void a_one_way_street_with_no_way_out_traps_no_stop(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from(ROAD "0,0 500,0\nhighway=residential,oneway=yes 500,0 500,50", car, "0,0 500,50");
    assert_about(seconds_between_stops(&town, 1, 0), 40 + 60);
}

static void an_island_with_a_ferry_stop_is_kept(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town =
        town_from(ROAD "0,0 5000,0\n" ROAD "0,400 1500,400\n" ROAD "3000,700 4500,700", STROLL, "0,0 0,400");
    assert_int_equal(seconds_between_stops(&town, 0, 1), NEVER);
    assert_about(seconds_between(&town.streets, map_point(0, 400), map_point(1400, 400)), 1400);
    assert_int_equal(report_count_of(town.report, "street_islands_kept"), 1);
    assert_int_equal(report_count_of(town.report, "street_fragments_dropped"), 1);
}

static void stops_outside_the_extract_reach_their_neighbours_and_are_reported(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from(ROAD "0,0 1000,0", STROLL, "1000,0 1800,0 9000,0 9000,80 20000,0");
    assert_int_equal(report_warnings_of(town.report, "stop_not_linked"), 4);
    assert_about(seconds_between_stops(&town, 0, 1), 800);
    assert_about(seconds_between_stops(&town, 2, 3), 80);
    assert_about(seconds_between_stops(&town, 3, 2), 80);
    assert_int_equal(seconds_between_stops(&town, 1, 2), NEVER);
    Snap snap;
    assert_true(snap_position(&town.streets, map_point(20100, 0), &snap));
    Gates gates = snap_gates(&town.streets, &snap, LEAVING);
    assert_int_equal(gates.anchors[0].vertex, 4);
    assert_about(gates.anchors[0].seconds, 100);
}

static void with_no_map_a_sparse_mesh_joins_the_stops_with_small_detours(G_GNUC_UNUSED void **state)
{
    enum { STOP_COUNT = 150 };
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autoptr(GString) stops = g_string_new(NULL);
    for (int i = 0; i < STOP_COUNT; i++)
        g_string_append_printf(stops, " %d,%d", g_rand_int_range(random, 0, 4000), g_rand_int_range(random, 0, 4000));
    g_auto(Town) town = town_of(NULL, STROLL, stops->str + 1);
    assert_int_equal(report_warnings_of(town.report, "no_streets"), 1);
    const Graph *graph = &town.streets.graph;
    assert_in_range(graph->edges.count, STOP_COUNT, 12 * STOP_COUNT);
    for (StopId stop = 1; stop < STOP_COUNT; stop++) {
        double metres = geo_metres(graph->points.at[stop - 1], graph->points.at[stop]);
        assert_in_range(seconds_between_stops(&town, stop - 1, stop), (int)(metres * 0.99), (int)(metres * 1.5));
    }
}

static void thousands_of_stops_in_one_spot_get_a_few_edges_each(G_GNUC_UNUSED void **state)
{
    enum { STOP_COUNT = 5000 };
    g_autoptr(GString) stops = g_string_new("100,10");
    for (int i = 1; i < STOP_COUNT; i++)
        g_string_append(stops, " 100,10");
    g_auto(Town) linked = town_from(ROAD "0,0 1000,0", STROLL, stops->str);
    g_auto(Town) meshed = town_of(NULL, STROLL, stops->str);
    assert_in_range(linked.streets.graph.edges.count, STOP_COUNT, 4 * STOP_COUNT);
    assert_in_range(meshed.streets.graph.edges.count, STOP_COUNT, 2 * STOP_COUNT);
    assert_int_equal(seconds_between_stops(&linked, 7, STOP_COUNT - 1), 0);
    assert_int_equal(seconds_between_stops(&meshed, 7, STOP_COUNT - 1), 0);
}

static void only_stops_and_junctions_stay_as_vertices(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town =
        town_from(ROAD "0,0 50,5 100,0 150,5\n" ROAD "150,5 200,0\n" PATH "100,0 100,50 90,80\n" PATH "100,50 120,80",
                  STROLL, "0,-5 200,-5");
    assert_int_equal(town.streets.graph.points.count, 2);
    assert_int_equal(town.streets.graph.edges.count, 2);
    assert_about(seconds_between(&town.streets, map_point(90, 80), map_point(120, 80)), 68);
}

static void a_bike_is_pushed_against_a_one_way_street_where_that_is_quicker(G_GNUC_UNUSED void **state)
{
#define LONG_DETOUR ROAD "0,0 0,900 200,900 200,0\n"
    const char *text = LONG_DETOUR "highway=residential,oneway=yes 200,0 100,0 0,0";
    assert_about(crossing(text, bike), 160);
    assert_about(town_walk(text, bike, "", "50,0", "150,0"), 80);
    assert_about(town_walk(text, bike, "", "150,0", "50,0"), 20);
    assert_about(town_walk(text, bike, "", "0,100", "50,0"), 20 + 40);
    assert_about(crossing(LONG_DETOUR "highway=cycleway,oneway=yes,foot=no 200,0 0,0", bike), 400);
}

static void the_tags_of_a_crossing_bar_its_path_and_not_its_road(G_GNUC_UNUSED void **state)
{
    assert_about(crossing(DETOUR PATH "0,0 100,0[highway=crossing,foot=no] 200,0", STROLL), 600);
    assert_about(crossing(DETOUR ROAD "0,0 100,0[highway=crossing,foot=no] 200,0", STROLL), 200);
    assert_about(crossing(DETOUR PATH "0,0 100,0[highway=elevator,access=no] 200,0", STROLL), 600);
}

#define UNDERPASS ROAD "-900,0 0,0 200,0 900,0\nhighway=footway,tunnel=yes 200,0 200,50\n"
#define STEPS "highway=steps 200,50 190,50\n"
#define OUTLINE " -200,45 220,45 220,55 -200,55 -200,45\n"

static void a_way_that_ends_inside_a_platform_joins_it(G_GNUC_UNUSED void **state)
{
    const char *maps[] = {UNDERPASS STEPS "railway=platform" OUTLINE,
                          UNDERPASS STEPS "-" OUTLINE "type=multipolygon,public_transport=platform w4",
                          UNDERPASS "railway=platform" OUTLINE};
    for (size_t i = 0; i < G_N_ELEMENTS(maps); i++) {
        g_auto(Town) town = town_from(maps[i], STROLL, "0,0 0,50 0,57 0,43");
        assert_about(seconds_between_stops(&town, 0, 1), 450);
        assert_in_range(seconds_between_stops(&town, 0, 2), 450, 458);
        assert_in_range(seconds_between_stops(&town, 0, 3), 450, 458);
    }
}

static void a_way_joins_a_square_only_on_its_level(G_GNUC_UNUSED void **state)
{
#define SQUARE PATH "0,0 50,0\nhighway=pedestrian,area=yes" RING ROAD "0,0 0,900 200,900 200,0\n"
    assert_about(crossing(SQUARE PATH "200,0 120,0", STROLL), 200);
    assert_about(crossing(SQUARE "highway=footway,tunnel=yes 200,0 120,0", STROLL), 2000);
    assert_about(crossing(SQUARE "highway=footway,tunnel=yes 200,0 120,0[highway=elevator]", STROLL), 200);
    assert_about(crossing(SQUARE PATH "200,0 160,0", STROLL), 2000);
}

static void a_way_that_ends_in_a_hole_of_a_square_does_not_join_it(G_GNUC_UNUSED void **state)
{
    assert_about(crossing("-" RING "- 90,-10 90,10 110,10 110,-10 90,-10\n" PATH "0,0 50,0\n" PATH
                          "200,0 100,0\n" DETOUR "type=multipolygon,highway=pedestrian w1 w2",
                          STROLL),
                 600);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_private_road_is_avoided_unless_foot_allows_it),
        cmocka_unit_test(walkers_ignore_oneway_and_obey_oneway_foot),
        cmocka_unit_test(bikes_and_cars_go_round_a_one_way_street_at_their_own_speeds),
        cmocka_unit_test(a_bike_is_pushed_up_steps_where_that_is_quicker),
        cmocka_unit_test(a_lift_and_a_platform_join_two_streets),
        cmocka_unit_test(one_can_go_up_to_a_barrier_from_both_sides_but_not_through),
        cmocka_unit_test(squares_and_platform_areas_are_crossed),
        cmocka_unit_test(a_multipolygon_is_crossed_but_not_through_its_holes),
        cmocka_unit_test(no_crossing_leaves_a_square_that_bends),
        cmocka_unit_test(a_stop_meets_its_street_at_the_nearest_point),
        cmocka_unit_test(a_stop_on_a_path_is_also_joined_to_the_road_beside_it),
        cmocka_unit_test(a_stop_is_on_a_bridge_only_if_no_other_way_is_near),
        cmocka_unit_test(stops_that_face_each_other_are_joined_but_not_for_cars),
        cmocka_unit_test(a_gap_in_the_map_does_not_part_two_stops_that_are_near),
        cmocka_unit_test(a_stop_beside_a_fragment_is_linked_to_the_real_streets),
        cmocka_unit_test(a_one_way_street_with_no_way_out_traps_no_stop),
        cmocka_unit_test(an_island_with_a_ferry_stop_is_kept),
        cmocka_unit_test(stops_outside_the_extract_reach_their_neighbours_and_are_reported),
        cmocka_unit_test(with_no_map_a_sparse_mesh_joins_the_stops_with_small_detours),
        cmocka_unit_test(thousands_of_stops_in_one_spot_get_a_few_edges_each),
        cmocka_unit_test(only_stops_and_junctions_stay_as_vertices),
        cmocka_unit_test(a_bike_is_pushed_against_a_one_way_street_where_that_is_quicker),
        cmocka_unit_test(the_tags_of_a_crossing_bar_its_path_and_not_its_road),
        cmocka_unit_test(a_way_that_ends_inside_a_platform_joins_it),
        cmocka_unit_test(a_way_joins_a_square_only_on_its_level),
        cmocka_unit_test(a_way_that_ends_in_a_hole_of_a_square_does_not_join_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
