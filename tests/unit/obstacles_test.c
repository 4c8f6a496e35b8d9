/* Water, motorways, railways and fences, ways on other levels, and islands. */
#include "support/inline_region.h"
#include "support/test.h"

#define ROAD "highway=residential "
/* Two streets, 100 m apart, that meet 1,000 m to the east. */
#define BANKS ROAD "-1000,0 1000,0 1000,100 -1000,100\n"
#define ALONG " -2000,15 0,15 990,15\n"
#define AROUND " -2000,10 990,10 990,20 -2000,20 -2000,10\n"

static const char *const obstacles[] = {
    BANKS "waterway=river" ALONG,    BANKS "waterway=canal" ALONG,
    BANKS "waterway=stream" ALONG,   BANKS "natural=coastline" ALONG,
    BANKS "natural=water" AROUND,    BANKS "-" AROUND "type=multipolygon,natural=water w2",
    BANKS "highway=motorway" ALONG,  BANKS "highway=trunk,motorroad=yes" ALONG,
    BANKS "railway=rail" ALONG,      BANKS "railway=rail" ALONG "railway=rail -2000,19 990,19",
    BANKS "barrier=fence" ALONG,     BANKS "natural=cliff" ALONG,
    BANKS "barrier=guard_rail" ALONG};

static const Profile car = {MODE_CAR, 3600};

static void neither_a_stop_nor_a_position_joins_a_street_across_an_obstacle(G_GNUC_UNUSED void **state)
{
    const Profile profiles[] = {STROLL, {MODE_BIKE, 3600}, car, {MODE_WHEELCHAIR, 3600}};
    for (size_t i = 0; i < G_N_ELEMENTS(obstacles); i++) {
        g_auto(InlineMap) map = inline_map(obstacles[i]);
        for (size_t p = 0; p < G_N_ELEMENTS(profiles); p++) {
            g_auto(Town) town = town_of(&map, profiles[p], "0,25 0,2");
            assert_about(seconds_between_stops(&town, 0, 1), 75 + 2100 + 2);
            assert_about(seconds_between(&town.streets, map_point(-500, 25), map_point(-500, 5)), 75 + 3100 + 5);
        }
    }
}

static void what_is_above_below_or_in_the_street_is_no_obstacle(G_GNUC_UNUSED void **state)
{
    const char *maps[] = {BANKS "railway=subway,tunnel=yes" ALONG,
                          BANKS "highway=motorway,bridge=viaduct" ALONG,
                          BANKS "waterway=stream,tunnel=culvert" ALONG,
                          BANKS "railway=tram" ALONG,
                          BANKS "railway=abandoned" ALONG,
                          BANKS "barrier=fence -900,15 0,15[barrier=gate] 900,15",
                          BANKS "barrier=wall -900,0 900,0"};
    for (size_t i = 0; i < G_N_ELEMENTS(maps); i++) {
        g_auto(Town) town = town_from(maps[i], STROLL, "0,25 100,0");
        assert_about(seconds_between_stops(&town, 0, 1), 125);
    }
}

static void a_stop_in_the_water_or_between_tracks_still_gets_ashore(G_GNUC_UNUSED void **state)
{
    g_auto(Town) pier = town_from(BANKS "natural=water -900,5 900,5 900,50 -900,50 -900,5", STROLL, "0,45 0,100");
    assert_about(seconds_between_stops(&pier, 0, 1), 55);
    g_auto(Town) halt = town_from(BANKS "railway=rail" ALONG "railway=rail -2000,25 990,25", STROLL, "0,20 100,0");
    assert_about(seconds_between_stops(&halt, 0, 1), 120);
}

static void a_stop_with_streets_only_across_the_water_is_reported_by_its_id(G_GNUC_UNUSED void **state)
{
    g_autofree char *text = map_feed("A,0,0 B,0,200", "");
    g_auto(InlineFeed) feed = inline_feed(text);
    g_auto(InlineMap) map = inline_map(ROAD "-1000,0 1000,0\nwaterway=river -2000,100 2000,100");
    g_auto(Town) town = {.report = report_new()};
    Error error;
    assert_succeeded(streets_import(&town.streets, map.path, STROLL, &feed.feed.sites, town.report, &error), &error);
    assert_int_equal(seconds_between_stops(&town, 0, 1), NEVER);
    g_autofree char *summary = report_summary(town.report);
    assert_non_null(strstr(summary, "stop \"B\" at 52.00180,13.00000 has no street"));
    Snap snap;
    assert_false(snap_position(&town.streets, map_point(1500, 150), &snap));
}

static void a_square_is_not_crossed_through_a_fence(G_GNUC_UNUSED void **state)
{
    const char *text = "highway=footway 0,0 50,0\nhighway=footway 150,0 200,0\nbarrier=fence 100,-40 100,40\n"
                       "highway=pedestrian,area=yes 50,0 50,50 150,50 150,0 150,-50 50,-50 50,0";
    assert_about(town_walk(text, STROLL, "", "0,0", "200,0"), 300);
}

#define SURFACE ROAD "-1000,0 -1000,30 0,30 1000,30 1000,0\n" ROAD "0,30 0,300\n"
#define BYPASS " -1000,0 1000,0"

static void a_position_joins_the_street_and_not_the_way_below_above_or_beside(G_GNUC_UNUSED void **state)
{
    assert_about(town_walk(SURFACE "highway=secondary,tunnel=yes" BYPASS, STROLL, "", "0,12", "0,300"), 288);
    assert_about(town_walk(SURFACE "highway=footway,tunnel=yes" BYPASS, STROLL, "", "0,0", "0,300"), 300);
    assert_about(town_walk(SURFACE "highway=secondary,covered=yes,layer=-1" BYPASS, STROLL, "", "0,0", "0,300"), 300);
    assert_about(town_walk(SURFACE "highway=secondary,layer=-1" BYPASS, STROLL, "", "0,0", "0,300"), 2300);
    assert_about(town_walk(SURFACE "highway=corridor,level=-1" BYPASS, STROLL, "", "0,0", "0,300"), 300);
    assert_about(town_walk(SURFACE "highway=secondary,bridge=yes" BYPASS, STROLL, "", "0,4", "0,300"), 296);
    assert_about(town_walk(SURFACE "highway=motorway" BYPASS, car, "", "0,12", "0,300"), 288);
    assert_about(town_walk(SURFACE "highway=footway,tunnel=building_passage" BYPASS, STROLL, "", "0,0", "0,300"), 2300);
}

static void a_position_on_a_bridge_stays_on_it(G_GNUC_UNUSED void **state)
{
    const char *text = BANKS "highway=footway,bridge=yes -1000,0 -1000,100\nwaterway=river -2000,40 990,40";
    assert_about(town_walk(text, STROLL, "", "-998,50", "-900,0"), 152);
}

#define SHORE ROAD "-3000,0 3000,0\n"
#define FERRY TRIPS "t,R,ALL\n" STOP_TIMES "t,1,A,8:00\nt,2,B,8:05\n"

static void an_island_that_a_shuttle_serves_stays_whatever_its_size(G_GNUC_UNUSED void **state)
{
    for (int metres = 40; metres < 2000; metres *= 6) {
        g_autofree char *map = g_strdup_printf(SHORE ROAD "0,90 0,%d", 90 + metres);
        g_autofree char *feed = map_feed("A,0,5 B,0,85", FERRY);
        g_auto(InlineRegion) region = inline_region((RegionText){feed, map, .days = 1});
        assert_journeys(&region, "0,0 0,125 7:00", "07:59:55 5m A 08:00 t B 08:05 40m 08:05:40\n");
        assert_journeys(&region, "A B 7:00", "A 08:00 t B 08:05\n");
    }
}

static void an_island_that_a_ferry_passes_stays(G_GNUC_UNUSED void **state)
{
    g_autofree char *feed =
        map_feed("A,-2000,5 B,0,85 C,2000,5",
                 "# routes.txt\nroute_id,route_short_name,route_type\nR,R,4\n" FERRY "t,3,C,8:10\n");
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .map = SHORE ROAD "0,90 0,130"});
    assert_journeys(&region, "A 0,125 7:00", "A 08:00 t B 08:05 40m 08:05:40\n");
}

static void an_island_in_mapped_water_stays_with_or_without_a_stop(G_GNUC_UNUSED void **state)
{
    const char *map = SHORE "highway=footway 0,40 30,40\n- -900,10 900,10 900,900 -900,900 -900,10\n"
                            "- -9,30 40,30 40,50 -9,50 -9,30\ntype=multipolygon,natural=water w3 w4";
    const char *stops[] = {"", "0,38 0,2"};
    for (size_t i = 0; i < G_N_ELEMENTS(stops); i++) {
        assert_about(town_walk(map, STROLL, stops[i], "5,40", "30,40"), 25);
        assert_int_equal(town_walk(map, STROLL, stops[i], "5,40", "30,0"), NEVER);
    }
}

static void the_check_finds_damage_in_obstacles_footings_and_ways_out(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town =
        town_from(BANKS "barrier=fence" ALONG "highway=service,access=private -1000,0 -1000,50 -1000,100\n"
                        "highway=service,access=private -1000,50 1000,100",
                  STROLL, "");
    Streets *streets = &town.streets;
    uint8_t *bytes[] = {streets->footings.at,
                        (uint8_t *)&streets->ways_out.at[0].from,
                        (uint8_t *)&streets->ways_out.at[0].street,
                        (uint8_t *)&streets->obstacles.stretches.at[0].first_point,
                        (uint8_t *)&streets->obstacles.stretches.at[0].kind,
                        (uint8_t *)&streets->obstacles.tree.leaf_count};
    for (size_t i = 0; i < G_N_ELEMENTS(bytes); i++) {
        uint8_t sound = *bytes[i];
        *bytes[i] = 200;
        Error error;
        assert_failed_with(streets_check(streets, &error), &error, "inconsistent");
        *bytes[i] = sound;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neither_a_stop_nor_a_position_joins_a_street_across_an_obstacle),
        cmocka_unit_test(what_is_above_below_or_in_the_street_is_no_obstacle),
        cmocka_unit_test(a_stop_in_the_water_or_between_tracks_still_gets_ashore),
        cmocka_unit_test(a_stop_with_streets_only_across_the_water_is_reported_by_its_id),
        cmocka_unit_test(a_square_is_not_crossed_through_a_fence),
        cmocka_unit_test(a_position_joins_the_street_and_not_the_way_below_above_or_beside),
        cmocka_unit_test(a_position_on_a_bridge_stays_on_it),
        cmocka_unit_test(an_island_that_a_shuttle_serves_stays_whatever_its_size),
        cmocka_unit_test(an_island_that_a_ferry_passes_stays),
        cmocka_unit_test(an_island_in_mapped_water_stays_with_or_without_a_stop),
        cmocka_unit_test(the_check_finds_damage_in_obstacles_footings_and_ways_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
