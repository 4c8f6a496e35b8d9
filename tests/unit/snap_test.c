/* Snapping on simplified streets, against brute force on every node and link of random ones. */
#include "import/sketch/finder.h"
#include "support/inline_map.h"
#include "support/test.h"

enum { SIDE = 8, NODES = SIDE * SIDE, STOP_COUNT = 4, BLOCK_METRES = 100 };

typedef struct {
    Sketch sketch;
    Streets streets;
    double seconds[NODES][NODES];
} Maze;

/* From one fraction of a link to another. A bike is pushed at a metre a second. */
static double along(const Link *link, double from, double to)
{
    if (link->flow == TWO_WAY || to >= from)
        return fabs(to - from) * link->seconds;
    return link->flow == ONE_WAY ? INFINITY : (from - to) * link->metres;
}

static void maybe_link(Maze *maze, GRand *random, NodeId from, NodeId to, double density)
{
    if (g_rand_double(random) > density)
        return;
    bool is_reversed = g_rand_boolean(random);
    Link link = sketch_straight_link(&maze->sketch, is_reversed ? to : from, is_reversed ? from : to,
                                     (uint32_t)g_rand_int_range(random, 1000, 3600));
    link.flow = g_rand_int_range(random, 0, 8) ? TWO_WAY : g_rand_int_range(random, 0, 4) ? ONE_WAY : PUSHED_BACK;
    ARRAY_PUSH(maze->sketch.links, link);
    maze->seconds[link.from][link.to] = link.seconds;
    maze->seconds[link.to][link.from] = along(&link, 1, 0);
}

/* A crooked grid with streets missing: from scattered trees and rings to nearly whole. */
static Maze *maze_new(GRand *random)
{
    Maze *maze = g_new0(Maze, 1);
    maze->sketch.speed_on_foot = STROLL.metres_per_hour;
    for (int node = 0; node < NODES; node++) {
        int column = node % SIDE, row = node / SIDE;
        sketch_add_node(&maze->sketch, map_point(BLOCK_METRES * (column + g_rand_double_range(random, -0.3, 0.3)),
                                                 BLOCK_METRES * (row + g_rand_double_range(random, -0.3, 0.3))));
        for (int other = 0; other < NODES; other++)
            maze->seconds[node][other] = node == other ? 0 : INFINITY;
    }
    double density = g_rand_double_range(random, 0.4, 0.8);
    for (NodeId node = 0; node < NODES; node++) {
        if (node % SIDE)
            maybe_link(maze, random, node - 1, node, density);
        if (node >= SIDE)
            maybe_link(maze, random, node - SIDE, node, density);
    }
    for (int via = 0; via < NODES; via++)
        for (int from = 0; from < NODES; from++)
            for (int to = 0; to < NODES; to++)
                maze->seconds[from][to] =
                    MIN(maze->seconds[from][to], maze->seconds[from][via] + maze->seconds[via][to]);
    sketch_simplify(&maze->sketch, STOP_COUNT, NULL, &maze->streets);
    maze->streets.approach_metres_per_hour = STROLL.metres_per_hour;
    streets_index(&maze->streets);
    Error error;
    assert_succeeded(streets_check(&maze->streets, &error), &error);
    return maze;
}

static void maze_free(Maze *maze)
{
    sketch_fini(&maze->sketch);
    schema_free(&streets_schema, &maze->streets);
    g_free(maze);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Maze, maze_free)

static Point random_point(GRand *random)
{
    return map_point(g_rand_double_range(random, -50, SIDE * BLOCK_METRES),
                     g_rand_double_range(random, -50, SIDE * BLOCK_METRES));
}

static NearLink nearest_of_all(const Sketch *sketch, Point point)
{
    Plane plane = plane_at(point);
    NearLink best = {NO_ID, 0, INFINITY, 0};
    for (LinkId id = 0; id < sketch->links.count; id++) {
        const Link *link = &sketch->links.at[id];
        Projection near = plane_project(&plane, sketch->nodes.at[link->from], sketch->nodes.at[link->to]);
        if (sqrt(near.square_metres) < best.metres)
            best = (NearLink){id, near.fraction, sqrt(near.square_metres), 0};
    }
    return best;
}

static double brute_force(const Maze *maze, Point from, Point to)
{
    NearLink start = nearest_of_all(&maze->sketch, from), end = nearest_of_all(&maze->sketch, to);
    const Link *first = &maze->sketch.links.at[start.link], *last = &maze->sketch.links.at[end.link];
    double best = first == last ? along(first, start.fraction, end.fraction) : INFINITY;
    for (int out = 0; out < 2; out++)
        for (int in = 0; in < 2; in++)
            best = MIN(best, along(first, start.fraction, out) + along(last, in, end.fraction) +
                                 maze->seconds[out ? first->to : first->from][in ? last->to : last->from]);
    double approaches = start.metres + end.metres, straight = geo_metres(from, to);
    return straight <= approaches ? straight : approaches + best;
}

/* Each edge is rounded to a second, and takes at least 40. */
static void assert_close(Seconds seconds, double expected)
{
    if (isinf(expected) ? seconds != NEVER : fabs(seconds - expected) > 1.5 + expected / 200)
        fail_msg("%d s, where brute force gives %.1f s", seconds, expected);
}

static void simplified_streets_give_the_times_of_the_whole_map(G_GNUC_UNUSED void **state)
{
    int reachable = 0;
    for (guint32 seed = 0; seed < 200; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        g_autoptr(Maze) maze = maze_new(random);
        for (StopId from = 0; from < STOP_COUNT; from++)
            for (StopId to = 0; to < STOP_COUNT; to++)
                assert_close(seconds_between_stops(&(Town){.streets = maze->streets}, from, to),
                             maze->seconds[from][to]);
        for (int i = 0; i < 100; i++) {
            Point from = random_point(random), to = random_point(random);
            double expected = brute_force(maze, from, to);
            assert_close(seconds_between(&maze->streets, from, to), expected);
            reachable += !isinf(expected);
        }
    }
    assert_in_range(reachable, 5000, 19000);
}

static void assert_drawn(const Points *points, Point from, Point to, Span span)
{
    double metres = 0;
    for (size_t i = 1; i < points->count; i++)
        metres += geo_metres(points->at[i - 1], points->at[i]);
    assert_true(point_equal(points->at[0], from) && point_equal(points->at[points->count - 1], to));
    assert_true(fabs(metres - span.metres) < 0.1);
}

static void every_way_is_drawn_as_long_as_it_is_charged(G_GNUC_UNUSED void **state)
{
    int direct = 0;
    Points points = {0};
    for (guint32 seed = 0; seed < 100; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        g_autoptr(Maze) maze = maze_new(random);
        const Streets *streets = &maze->streets;
        for (int i = 0; i < 100; i++) {
            Snap from, to;
            assert_true(snap_position(streets, random_point(random), &from));
            assert_true(snap_position(streets, random_point(random), &to));
            Heading heading = i % 2 ? LEAVING : ARRIVING;
            Gates gates = snap_gates(streets, &from, heading);
            for (size_t gate = 0; gate < gates.count; gate++, points.count = 0) {
                Span span = snap_trace(streets, &from, heading, gates.bends[gate], &points);
                assert_int_equal(span.seconds, gates.anchors[gate].seconds);
                assert_drawn(&points, from.position, streets->graph.points.at[gates.anchors[gate].vertex], span);
            }
            Span span = snap_direct(streets, &from, &to, &points);
            if (span.seconds != NEVER)
                assert_drawn(&points, from.position, to.position, span);
            direct += span.seconds != NEVER;
            points.count = 0;
        }
    }
    assert_in_range(direct, 300, 9000);
    ARRAY_FREE(points);
}

static void a_position_is_charged_its_distance_from_the_street_up_to_the_radius(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from("highway=residential 0,0 5000,0", STROLL, "");
    assert_about(seconds_between(&town.streets, map_point(1000, 250), map_point(1600, 0)), 850);
    assert_about(seconds_between(&town.streets, map_point(1000, 250), map_point(1030, 290)), 50);
    Snap snap;
    assert_true(snap_position(&town.streets, map_point(1000, MAX_SNAP_METRES - 1), &snap));
    assert_false(snap_position(&town.streets, map_point(1000, MAX_SNAP_METRES + 1), &snap));
}

static void a_ring_with_no_junction_is_walked_the_short_way(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from("highway=path 0,0 100,0 100,100 0,100 0,0", STROLL, "");
    assert_about(seconds_between(&town.streets, map_point(30, 0), map_point(0, 40)), 70);
    assert_about(seconds_between(&town.streets, map_point(100, 70), map_point(60, 100)), 70);
}

static void polylines_match_the_formats_published_example(G_GNUC_UNUSED void **state)
{
    PolylineText text = {0};
    Polyline line = {.text = &text};
    polyline_add_all(&line, (Point[]){{385000000, -1202000000}, {407000000, -1209500000}, {407000004, -1209500004}}, 3);
    polyline_add(&line, (Point){432520000, -1264530000});
    polyline_end(&line, 0);
    assert_string_equal(text.at, "_p~iF~ps|U_ulLnnqC_mqNvxq`@");
    ARRAY_FREE(text);
}

static void distances_match_the_sphere_also_across_the_date_line(G_GNUC_UNUSED void **state)
{
    assert_about(lround(geo_metres((Point){600000000, 100000000}, (Point){600000000, 101000000})), 5560);
    assert_about(lround(geo_metres((Point){-168000000, 1799900000}, (Point){-168000000, -1799900000})), 2129);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(simplified_streets_give_the_times_of_the_whole_map),
        cmocka_unit_test(every_way_is_drawn_as_long_as_it_is_charged),
        cmocka_unit_test(a_position_is_charged_its_distance_from_the_street_up_to_the_radius),
        cmocka_unit_test(a_ring_with_no_junction_is_walked_the_short_way),
        cmocka_unit_test(polylines_match_the_formats_published_example),
        cmocka_unit_test(distances_match_the_sphere_also_across_the_date_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
