/* The hierarchy, labels, buckets and paths against all-pairs brute force, on random graphs full of ties. */
#include "base/scratch.h"
#include "snapshot/object.h"
#include "street/path.h"
#include "support/brute_force.h"
#include "support/random_network.h"
#include "support/test.h"

enum { SEEDS = 150, PLACES = 40 };

typedef struct {
    RandomNetwork network;
    BruteForce brute;
    Walks walks;
} Scene;

static void for_each_scene(void (*check)(Scene *))
{
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        Scene scene;
        Error error;
        random_network_init(&scene.network, seed);
        brute_force_init(&scene.brute, &scene.network.graph, &scene.network.trips);
        walks_build_within(&scene.walks, &scene.network.graph, (WalkSizes){seed % 2 ? 0 : SIZE_MAX, seed % 5}, 1);
        assert_succeeded(walks_check(&scene.walks, &scene.network.graph, &error), &error);
        check(&scene);
        schema_free(&walks_schema, &scene.walks);
        brute_force_fini(&scene.brute);
        random_network_fini(&scene.network);
    }
}

static void check_labels(Scene *scene)
{
    for (StopId from = 0; from < scene->network.graph.stop_count; from++)
        for (StopId to = 0; to < scene->network.graph.stop_count; to++) {
            Seconds walk = brute_force_walk(&scene->brute, AT_VERTEX(from), AT_VERTEX(to));
            assert_int_equal(walks_between_stops(&scene->walks, from, to), walk);
            assert_int_equal(walks_between_stops_within(&scene->walks, from, to, walk), walk);
            assert_int_equal(walks_between_stops_within(&scene->walks, from, to, walk - 1), NEVER);
        }
}

static void check_buckets(Scene *scene)
{
    const Walks *walks = &scene->walks;
    g_autofree Seconds *to_stops = SCRATCH_NEW(Seconds, walks_slot_count(walks));
    g_autofree Seconds *from_stops = SCRATCH_NEW(Seconds, walks_slot_count(walks));
    Climb climb;
    climb_init(&climb);
    for (int i = 0; i < PLACES; i++) {
        Anchor anchors[MOST_RANDOM_ANCHORS];
        Place place = random_place(&scene->network, anchors);
        Seconds ceiling = i % 2 ? NEVER : 5 * scene->network.tick;
        walks_climb_from(walks, &climb, place);
        KERNEL_PICK(buckets_scan)(&walks->to_stops, &climb, ceiling, to_stops, walks_slot_count(walks));
        walks_climb_to(walks, &climb, place);
        KERNEL_PICK(buckets_scan)(&walks->from_stops, &climb, ceiling, from_stops, walks_slot_count(walks));
        for (StopId stop = 0; stop < walks->slot_of.count; stop++) {
            assert_int_equal(to_stops[walks->slot_of.at[stop]],
                             MIN(ceiling, brute_force_walk(&scene->brute, place, AT_VERTEX(stop))));
            assert_int_equal(from_stops[walks->slot_of.at[stop]],
                             MIN(ceiling, brute_force_walk(&scene->brute, AT_VERTEX(stop), place)));
        }
    }
    climb_fini(&climb);
}

static void assert_path_is_real(const Graph *graph, Anchor from, Anchor to, const Path *path)
{
    VertexId at = from.vertex;
    Seconds seconds = from.seconds + to.seconds;
    for (size_t e = 0; e < path->edge_count; e++) {
        assert_in_range(path->edges[e], graph->first_edge.at[at], graph->first_edge.at[at + 1] - 1);
        seconds += graph->edges.at[path->edges[e]].seconds;
        at = graph->edges.at[path->edges[e]].head;
    }
    assert_int_equal(at, to.vertex);
    assert_int_equal(seconds, path->seconds);
}

static void check_paths(Scene *scene)
{
    PathFinder *finder = path_finder_new();
    Climb up, down;
    climb_init(&up);
    climb_init(&down);
    for (int i = 0; i < PLACES; i++) {
        Anchor starts[MOST_RANDOM_ANCHORS], ends[MOST_RANDOM_ANCHORS];
        Place from = random_place(&scene->network, starts), to = random_place(&scene->network, ends);
        Path path;
        walks_climb_from(&scene->walks, &up, from);
        walks_climb_to(&scene->walks, &down, to);
        bool found = path_find(finder, &scene->walks, &up, &down, &path);
        assert_int_equal(found ? path.seconds : NEVER, brute_force_walk(&scene->brute, from, to));
        if (found)
            assert_path_is_real(&scene->network.graph, starts[path.from_anchor], ends[path.to_anchor], &path);
    }
    climb_fini(&up);
    climb_fini(&down);
    path_finder_free(finder);
}

static void labels_give_the_walk_between_any_two_stops(G_GNUC_UNUSED void **state)
{
    for_each_scene(check_labels);
}

static void buckets_give_the_walks_to_and_from_all_stops_on_every_cpu_path(G_GNUC_UNUSED void **state)
{
    for (CpuPath path = 0; path < CPU_PATH_COUNT; path++)
        if (cpu_path_choose(cpu_path_name(path), &(Error){0}))
            for_each_scene(check_buckets);
}

static void paths_are_shortest_and_follow_the_streets(G_GNUC_UNUSED void **state)
{
    for_each_scene(check_paths);
}

static void check_spare_slot(Scene *scene)
{
    Buckets *buckets = &scene->walks.to_stops;
    uint32_t spare = scene->network.graph.stop_count;
    buckets->blocks.at[0].first_slot = spare / LANES * LANES;
    buckets->offsets.at[spare % LANES] = 0;
    Error error;
    assert_failed_with(walks_check(&scene->walks, &scene->network.graph, &error), &error, "inconsistent");
}

static void a_bucket_that_reaches_past_the_last_stop_is_damage(G_GNUC_UNUSED void **state)
{
    for_each_scene(check_spare_slot);
}

/* Large enough for wide batches, and with a tie around every block. The first vertices, which are the stops, are spread
 * all over it. */
enum { GRID_SIDE = 40, GRID_SIZE = GRID_SIDE * GRID_SIDE, GRID_STOPS = 100, GRID_STRIDE = 331 };

static Point grid_point(VertexId vertex)
{
    int32_t place = (int32_t)(vertex * GRID_STRIDE % GRID_SIZE);
    return (Point){place / GRID_SIDE, place % GRID_SIDE};
}

static Seconds blocks_between(VertexId one, VertexId other)
{
    return abs(grid_point(one).lat - grid_point(other).lat) + abs(grid_point(one).lon - grid_point(other).lon);
}

static Graph grid_graph(void)
{
    Graph graph = {.stop_count = GRID_STOPS};
    ARRAY_PUSH(graph.first_edge, 0);
    for (VertexId tail = 0; tail < GRID_SIZE; tail++) {
        ARRAY_PUSH(graph.points, grid_point(tail));
        for (VertexId head = 0; head < GRID_SIZE; head++)
            if (blocks_between(tail, head) == 1)
                ARRAY_PUSH(graph.edges, (Edge){head, 1});
        ARRAY_PUSH(graph.first_edge, (EdgeId)graph.edges.count);
    }
    return graph;
}

static void any_number_of_threads_gives_the_same_exact_walks(G_GNUC_UNUSED void **state)
{
    Graph graph = grid_graph();
    ObjectName first = {0};
    for (int threads = 1; threads < 8; threads *= 2) {
        Walks walks;
        walks_build_within(&walks, &graph, (WalkSizes){.hub_budget = 10000, .core_degree = 7}, threads);
        for (StopId from = 0; from < GRID_STOPS; from++)
            for (StopId to = 0; to < GRID_STOPS; to++)
                assert_int_equal(walks_between_stops(&walks, from, to), blocks_between(from, to));
        ObjectName name = object_name_of(&walks_schema, &walks);
        first = threads == 1 ? name : first;
        assert_string_equal(name.digest.hex, first.digest.hex);
        schema_free(&walks_schema, &walks);
    }
    schema_free(&graph_schema, &graph);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(labels_give_the_walk_between_any_two_stops),
        cmocka_unit_test(buckets_give_the_walks_to_and_from_all_stops_on_every_cpu_path),
        cmocka_unit_test(paths_are_shortest_and_follow_the_streets),
        cmocka_unit_test(a_bucket_that_reaches_past_the_last_stop_is_damage),
        cmocka_unit_test(any_number_of_threads_gives_the_same_exact_walks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
