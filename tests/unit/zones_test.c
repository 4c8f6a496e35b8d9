/* Private ways, made-up links and paid areas lead to and from places, and are no way through. */
#include "import/sketch/steps.h"
#include "support/inline_region.h"
#include "support/test.h"

#define ROAD "highway=residential "
#define PRIVATE "highway=service,access=private "
#define GATE "[barrier=gate,access=private]"
/* From 0,0 to 200,0 it is 2,200 m this way round. */
#define DETOUR ROAD "-100,0 0,0 0,1000 200,1000 200,0 300,0\n"

static void one_starts_or_ends_in_a_private_place_but_does_not_pass_through(G_GNUC_UNUSED void **state)
{
    const char *maps[] = {DETOUR PRIVATE "0,0 100,0 200,0\n" PRIVATE "100,0 100,-300",
                          DETOUR PRIVATE "0,0 20,0\n" ROAD "20,0 100,0 180,0\n" PRIVATE "180,0 200,0\n" ROAD
                                         "100,0 100,-300",
                          DETOUR ROAD "0,0 20,0" GATE " 100,0 180,0" GATE " 200,0\n" ROAD "100,0 100,-300"};
    for (size_t i = 0; i < G_N_ELEMENTS(maps); i++) {
        g_auto(InlineMap) map = inline_map(maps[i]);
        for (Mode mode = 0; mode < MODE_COUNT; mode++) {
            g_auto(Town) town = town_of(&map, (Profile){mode, 3600}, "-100,0 100,-200 300,0");
            const Streets *streets = &town.streets;
            assert_about(seconds_between(streets, map_point(0, 0), map_point(200, 0)), 2200);
            assert_about(seconds_between(streets, map_point(100, -300), map_point(-50, 0)), 450);
            assert_about(seconds_between(streets, map_point(250, 0), map_point(100, -300)), 450);
            assert_about(seconds_between(streets, map_point(50, 0), map_point(100, -300)), 350);
            assert_about(seconds_between_stops(&town, 0, 1), 400);
            assert_about(seconds_between_stops(&town, 1, 2), 400);
            assert_about(seconds_between_stops(&town, 0, 2), 2400);
        }
    }
}

static void a_walk_from_one_private_road_does_not_cut_through_another(G_GNUC_UNUSED void **state)
{
    const char *map = DETOUR PRIVATE "0,-300 0,0 100,0 200,0 200,-300";
    assert_about(town_walk(map, STROLL, "", "0,-300", "200,-300"), 2800);
}

static void a_stop_prefers_the_public_road_beside_a_private_one(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from(ROAD "0,0 1000,0\n" PRIVATE "1000,0 1000,12 0,12", STROLL, "0,0 100,8");
    assert_about(seconds_between_stops(&town, 0, 1), 108);
}

#define FAR " X,0,50000"
#define RIDES TRIPS "t,R,ALL\nu,R,ALL\n" STOP_TIMES "t,1,X,8:00\nt,2,A,9:00\nu,1,B,10:00\nu,2,X,11:00\n"
#define PATHWAYS "# pathways.txt\nfrom_stop_id,to_stop_id,is_bidirectional,traversal_time,pathway_mode\n"
#define U_BEND ROAD "-500,0 1000,0 1000,20 -500,20\n"

static void a_line_across_the_street_serves_riders_only(G_GNUC_UNUSED void **state)
{
    g_autofree char *feed = map_feed("A,0,2 B,0,18" FAR, RIDES);
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .map = U_BEND});
    assert_journeys(&region, "0,0 0,20 8:00", "08:00 2020m 08:33:40\n");
    assert_journeys(&region, "0,2 0,18 8:00", "08:00 2024m 08:33:44\n");
    assert_journeys(&region, "-50,0 X 8:00", "09:58:52 68m B 10:00 u X 11:00\n");
    assert_journeys(&region, "X -50,20 8:00", "X 08:00 t A 09:00 68m 09:01:08\n");
}

static void a_stop_with_two_links_is_no_way_from_its_path_to_its_road(G_GNUC_UNUSED void **state)
{
    const char *map = "highway=cycleway 0,12 1000,12 1000,0\n" ROAD "1000,0 -100,0";
    assert_about(town_walk(map, STROLL, "100,8", "0,12", "0,0"), 2012);
}

static void stops_off_the_map_are_no_way_from_street_to_street(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from(ROAD "0,0 0,3000 1200,3000 1200,0", STROLL, "0,0 600,-450 1200,0");
    assert_about(seconds_between_stops(&town, 0, 1), 750);
    assert_about(seconds_between_stops(&town, 1, 2), 750);
    assert_about(seconds_between(&town.streets, map_point(0, 0), map_point(1200, 0)), 7200);
    assert_about(seconds_between(&town.streets, map_point(600, -450), map_point(1200, 100)), 850);
}

static void piers_that_face_each_other_are_not_joined(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from(ROAD "-500,0 5000,0 5000,400 -500,400", STROLL, "0,110 0,290 -800,-10 -800,-90");
    assert_about(seconds_between_stops(&town, 0, 1), 10620);
    assert_about(seconds_between_stops(&town, 2, 3), 80);
}

#define BLOCK ROAD "-500,0 300,0 300,100 -500,100\n"
#define STATION "S,0,50,1 G,0,5,2,S H,0,95,2,S A,0,50,0,S B,10,50,0,S" FAR

static void assert_in_town(const char *stops, const char *tables, const char *map, const char *query,
                           const char *expected)
{
    g_autofree char *feed = map_feed(stops, tables);
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .map = map});
    UltraAnswer answer = answer_to(&region, region_request(&region, query));
    assert_int_equal(answer.journey_count, 1);
    g_autofree char *seconds =
        g_strdup_printf("%d s", (int)(answer.journeys[0].arrival - answer.journeys[0].departure));
    assert_string_equal(seconds, expected);
}

static void a_walker_stays_outside_the_fare_gates(G_GNUC_UNUSED void **state)
{
    const char *gates = RIDES PATHWAYS "G,A,0,45,6\nA,G,0,45,7\nH,A,0,45,6\nA,H,0,45,7\nA,B,1,10,1\n";
    assert_in_town(STATION, gates, BLOCK, "0,0 0,100 8:00", "700 s");
    assert_in_town(STATION, gates, BLOCK, "0,0 B 8:00", "60 s");
    assert_in_town(STATION, gates, BLOCK, "B 0,100 8:00", "60 s");
    /* One way in has no gate. */
    const char *lift = RIDES PATHWAYS "G,A,1,45,6\nH,A,1,45,5\nA,B,1,10,1\n";
    assert_in_town(STATION, lift, BLOCK, "0,0 0,100 8:00", "700 s");
    assert_in_town(STATION, lift, BLOCK, "0,0 B 8:00", "60 s");
    /* With no map the mesh is the street, and gates that take less time are still no way through. */
    assert_in_town(STATION, RIDES PATHWAYS "G,A,1,5,6\nH,A,1,5,6\nA,B,1,10,1\n", NULL, "0,5 0,95 8:00", "90 s");
}

static void a_walker_may_use_the_hall_before_the_gates(G_GNUC_UNUSED void **state)
{
    const char *hall = RIDES PATHWAYS "G,N,1,45,1\nH,N,1,45,1\nN,A,1,10,6\nA,B,1,10,1\n";
    assert_in_town(STATION " N,0,50,3,S", hall, BLOCK, "0,0 0,100 8:00", "100 s");
    assert_in_town(STATION " N,0,50,3,S", hall, BLOCK, "0,0 B 8:00", "70 s");
}

static void the_lines_of_a_station_are_no_way_through_and_cross_no_railway(G_GNUC_UNUSED void **state)
{
    const char *station = "S,0,50,1 A,0,30,0,S B,0,70,0,S" FAR;
    assert_in_town(station, RIDES, BLOCK, "0,0 0,100 8:00", "700 s");
    assert_in_town(station, RIDES, BLOCK, "A B 8:00", "40 s");
    assert_in_town(station, RIDES, BLOCK "railway=rail -900,50 290,50", "A B 8:00", "760 s");
}

static void stop_access_decides_between_the_street_and_the_entrance(G_GNUC_UNUSED void **state)
{
    assert_in_town("S,100,30,1 G,100,0,2,S A,0,30,0,S B,0,70" FAR, RIDES, BLOCK, "0,0 A 8:00", "30 s");
    assert_in_town("S,100,30,1 G,200,0,2,S A,0,30,0,S,0 B,0,70" FAR, RIDES, BLOCK, "0,0 A 8:00", "404 s");
    assert_in_town("S,100,30,1 A,0,30,0,S,0 B,0,70" FAR, RIDES, BLOCK, "0,0 A 8:00", "230 s");
    const char *pathway = RIDES PATHWAYS "G,A,1,500,1\n";
    assert_in_town("S,100,30,1 G,100,0,2,S A,0,30,0,S,0 B,0,70" FAR, pathway, BLOCK, "0,0 A 8:00", "600 s");
    assert_in_town("S,100,30,1 G,100,0,2,S A,0,30,0,S,1 B,0,70" FAR, pathway, BLOCK, "0,0 A 8:00", "30 s");
}

static void a_station_with_thousands_of_platforms_has_a_core_of_its_own_size(G_GNUC_UNUSED void **state)
{
    enum { PLATFORMS = 3000 };
    g_autoptr(GString) stops = g_string_new(STATION);
    g_autoptr(GString) pathways = g_string_new(RIDES PATHWAYS "G,A,1,45,6\nH,A,1,45,6\n");
    for (int i = 0; i < PLATFORMS; i++) {
        g_string_append_printf(stops, " P%d,0,50,0,S", i);
        g_string_append_printf(pathways, "N,P%d,1,%d,1\n", i, 20 + i % 50);
    }
    g_autofree char *feed =
        map_feed(g_string_append(stops, " N,0,50,3,S")->str, g_string_append(pathways, "A,N,1,5,1\n")->str);
    g_auto(InlineRegion) region = inline_region((RegionText){.feed = feed, .map = BLOCK});
    const Hierarchy *hierarchy = &region.snapshot.profiles.at[0].walks.hierarchy;
    assert_in_range(hierarchy->halves.count, 0, 20 * PLATFORMS);
    assert_journeys(&region, "P0 P1 8:00", "08:00 0m 08:00:41\n");
}

/* A random sketch, and its times by a search that remembers which zones the walk has been in. */
enum { SIDE = 6, STOP_COUNT = 8, NODES = STOP_COUNT + SIDE * SIDE, PHASES = 2 * ZONE_RIDERS + 1 };

static void add_random_link(Sketch *sketch, GRand *random, NodeId from, NodeId to, Zone zone)
{
    Link link = sketch_straight_link(sketch, from, to, 3600);
    link.seconds = (float)g_rand_int_range(random, 1, 200);
    link.zone = (uint8_t)zone;
    link.flow = g_rand_int_range(random, 0, 10) ? TWO_WAY : ONE_WAY;
    if (from != to)
        ARRAY_PUSH(sketch->links, link);
}

static Sketch random_sketch(GRand *random)
{
    Sketch sketch = {.speed_on_foot = 3600};
    for (int node = 0; node < NODES; node++)
        sketch_add_node(&sketch, map_point(100 * node, 100 * (node % SIDE)));
    for (NodeId cell = 0; cell < SIDE * SIDE; cell++) {
        for (NodeId step = 1; step <= SIDE; step += SIDE - 1)
            if (cell >= step && g_rand_int_range(random, 0, 8))
                add_random_link(&sketch, random, STOP_COUNT + cell, STOP_COUNT + cell - step,
                                g_rand_int_range(random, 0, 3) ? ZONE_PUBLIC : ZONE_PRIVATE);
    }
    for (int i = 0; i < 2 * STOP_COUNT; i++)
        add_random_link(&sketch, random, (NodeId)i % STOP_COUNT, (NodeId)g_rand_int_range(random, 0, NODES),
                        ZONE_RIDERS);
    return sketch;
}

/* Phases run from the riders' zone down to the public one and up again. */
static bool step(const Link *link, NodeId tail, const uint8_t *zones, Seconds seconds[NODES][PHASES])
{
    NodeId head = link_other_end(link, tail);
    bool improved = false;
    for (int phase = 0; phase < PHASES && link_leads_from(link, tail); phase++) {
        for (int next = ZONE_RIDERS - link->zone; next <= ZONE_RIDERS + link->zone; next += MAX(2 * link->zone, 1)) {
            int after = next < ZONE_RIDERS ? ZONE_RIDERS - zones[head] : next;
            Seconds through = seconds_add(seconds[tail][phase], (Seconds)link->seconds);
            if (next < phase || (next > ZONE_RIDERS && zones[head] < link->zone) || through >= seconds[head][after])
                continue;
            seconds[head][after] = through;
            improved = true;
        }
    }
    return improved;
}

static void search_by_phases(const Sketch *sketch, StopId from, Seconds *best)
{
    g_autofree uint8_t *zones = sketch_node_zones(sketch);
    Seconds seconds[NODES][PHASES];
    for (NodeId node = 0; node < NODES; node++)
        for (int phase = 0; phase < PHASES; phase++)
            seconds[node][phase] = node == from ? 0 : NEVER;
    for (bool improved = true; improved;) {
        improved = false;
        for (const Link *link = sketch->links.at; link < sketch->links.at + sketch->links.count; link++)
            improved |= step(link, link->from, zones, seconds) + step(link, link->to, zones, seconds) > 0;
    }
    for (StopId to = 0; to < STOP_COUNT; to++) {
        best[to] = NEVER;
        for (int phase = 0; phase < PHASES; phase++)
            best[to] = MIN(best[to], seconds[to][phase]);
    }
}

static void twins_and_turns_give_the_times_of_a_search_that_never_passes_through(G_GNUC_UNUSED void **state)
{
    int joined = 0, exits = 0, stops = 0;
    for (guint32 seed = 0; seed < 1000; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        g_auto(Sketch) sketch = random_sketch(random);
        Seconds expected[STOP_COUNT][STOP_COUNT];
        for (StopId from = 0; from < STOP_COUNT; from++)
            search_by_phases(&sketch, from, expected[from]);
        g_autofree Seconds *turns = zones_settle(&sketch, STOP_COUNT);
        g_auto(Town) town = {.report = report_new()};
        sketch_simplify(&sketch, STOP_COUNT, turns, &town.streets);
        for (StopId from = 0; from < STOP_COUNT; from++, stops++) {
            exits += graph_exit(&town.streets.graph, from) != from;
            for (StopId to = 0; to < STOP_COUNT; to++) {
                assert_int_equal(seconds_between_stops(&town, from, to), expected[from][to]);
                joined += expected[from][to] != NEVER;
            }
        }
    }
    assert_in_range(joined, stops * 4, stops * STOP_COUNT - 1000);
    assert_in_range(exits, stops / 4, stops - 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_starts_or_ends_in_a_private_place_but_does_not_pass_through),
        cmocka_unit_test(a_walk_from_one_private_road_does_not_cut_through_another),
        cmocka_unit_test(a_stop_prefers_the_public_road_beside_a_private_one),
        cmocka_unit_test(a_line_across_the_street_serves_riders_only),
        cmocka_unit_test(a_stop_with_two_links_is_no_way_from_its_path_to_its_road),
        cmocka_unit_test(stops_off_the_map_are_no_way_from_street_to_street),
        cmocka_unit_test(piers_that_face_each_other_are_not_joined),
        cmocka_unit_test(a_walker_stays_outside_the_fare_gates),
        cmocka_unit_test(a_walker_may_use_the_hall_before_the_gates),
        cmocka_unit_test(the_lines_of_a_station_are_no_way_through_and_cross_no_railway),
        cmocka_unit_test(stop_access_decides_between_the_street_and_the_entrance),
        cmocka_unit_test(a_station_with_thousands_of_platforms_has_a_core_of_its_own_size),
        cmocka_unit_test(twins_and_turns_give_the_times_of_a_search_that_never_passes_through),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
