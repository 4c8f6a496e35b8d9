/* The paper's other engines, its search for shortcuts and its baselines, against brute force on networks full of ties.
 */
#include "bench/paper/baselines.h"
#include "bench/paper/footpaths.h"
#include "paper/published/published.h"
#include "support/scene.h"
#include "support/test.h"

enum { SEEDS = 120, QUERIES = 50 };

static Search *search;

static Seconds earliest(Pareto pareto)
{
    return pareto.count > 0 ? pareto.outcomes[pareto.count - 1].arrival : NEVER;
}

/* Returns how many answers changed trips. */
static size_t check_engine(Scene *scene, const Engine *engine, const Slice *slice)
{
    size_t changing = 0;
    search_bind(search, engine, &scene->walks, slice, NULL);
    for (int q = 0; q < QUERIES; q++) {
        RandomQuery drawn;
        scene_draw_query(scene, &drawn, false);
        Pareto found = search_route(search, &drawn.query);
        if (engine == &csa_engine || engine == &mcsa_engine) {
            assert_in_range(found.count, 0, 1);
            assert_int_equal(earliest(found), earliest(brute_force_search(&scene->brute, &drawn.query)));
        } else {
            assert_right_depart_at(scene, &drawn.query, found);
        }
        assert_journeys_are_real(scene, search, &drawn.query, found);
        changing += found.count > 0 && found.outcomes[found.count - 1].trips > 1;
    }
    return changing;
}

/* TB runs on the transfers that its own preprocessing makes of the footpaths. */
static size_t check_footpaths(Scene *scene, const Footpaths *footpaths)
{
    Slice slice;
    footpath_slice_init(&slice, &scene->slice.timetable, &scene->walks, footpaths, scene->seed % 16 ? 1 : 3);
    size_t changing = check_engine(scene, &raptor_engine, &slice) + check_engine(scene, &csa_engine, &slice) +
                      check_engine(scene, &tb_engine, &slice);
    footpath_slice_fini(&slice);
    return changing;
}

static void on_each_scene(size_t (*check)(Scene *scene))
{
    size_t changing = 0;
    for (uint32_t seed = 0; seed < seed_count(SEEDS); seed++) {
        Scene scene;
        scene_init(&scene, seed);
        slice_add_extras(&scene.slice, &scene.walks);
        changing += check(&scene);
        scene_fini(&scene);
    }
    assert_true(changing > seed_count(SEEDS));
}

static size_t check_lane_shortcuts(Scene *scene)
{
    Error error;
    assert_succeeded(slice_check(&scene->slice, &scene->walks, &error), &error);
    return check_footpaths(scene, &scene->slice.extras.footpaths) + check_engine(scene, &mcsa_engine, &scene->slice) +
           check_engine(scene, &hl_raptor_engine, &scene->slice);
}

static void unlimited_engines_are_exact_on_the_lane_searchs_shortcuts(G_GNUC_UNUSED void **state)
{
    on_each_scene(check_lane_shortcuts);
}

static void the_served_engines_are_exact_with_rules_seats_and_exits(G_GNUC_UNUSED void **state)
{
    size_t changing = 0;
    for (uint32_t seed = 0; seed < seed_count(SEEDS); seed++) {
        Scene scene;
        Error error;
        scene_init_as_feed(&scene, seed);
        slice_add_extras(&scene.slice, &scene.walks);
        assert_succeeded(slice_check(&scene.slice, &scene.walks, &error), &error);
        changing += check_engine(&scene, &raptor_engine, &scene.slice) +
                    check_engine(&scene, &csa_engine, &scene.slice) + check_engine(&scene, &mcsa_engine, &scene.slice);
        scene_fini(&scene);
    }
    assert_true(changing > seed_count(SEEDS));
}

static size_t check_published_shortcuts(Scene *scene)
{
    const Seconds limits[] = {0, 0, 2 * scene->network.tick, NEVER};
    size_t changing = 0;
    for (ShortcutKind kind = EVENT_TO_EVENT; kind <= STOP_TO_STOP; kind++) {
        Shortcuts shortcuts;
        Footpaths footpaths;
        Slice slice = {.timetable = scene->slice.timetable};
        published_shortcuts(&shortcuts, &slice.timetable, &scene->walks,
                            (PublishedOptions){kind, limits[scene->seed % 4], 1}, scene->seed % 9 ? 1 : 3);
        footpaths_project(&footpaths, &shortcuts, &slice.timetable, &scene->walks);
        changing += check_footpaths(scene, &footpaths);
        if (kind == EVENT_TO_EVENT) {
            slice_index(&slice, &shortcuts, &scene->walks, 1);
            changing += check_engine(scene, &tb_engine, &slice);
        }
        footpath_slice_fini(&slice);
        schema_free(&footpaths_schema, &footpaths);
        shortcuts_fini(&shortcuts);
    }
    return changing;
}

static void unlimited_engines_are_exact_on_the_published_searchs_shortcuts(G_GNUC_UNUSED void **state)
{
    on_each_scene(check_published_shortcuts);
}

/* Leaves the scene with the stops alone, and with the graph that brute force finds for their short walks. */
static size_t check_closure(Scene *scene)
{
    Seconds cap = scene->network.tick * (Seconds)(scene->seed % 4);
    Graph *graph = &scene->network.graph, capped;
    capped_graph_build(&capped, graph, &scene->walks, cap);
    schema_free(&walks_schema, &scene->walks);
    walks_build(&scene->walks, &capped);
    schema_free(&graph_schema, &capped);

    graph->points.count = graph->stop_count;
    graph->first_edge.count = 1;
    graph->edges.count = 0;
    for (StopId from = 0; from < graph->stop_count; from++) {
        for (StopId to = 0; to < graph->stop_count; to++) {
            Seconds walk = brute_force_walk(&scene->brute, AT_VERTEX(from), AT_VERTEX(to));
            if (walk <= cap)
                ARRAY_PUSH(graph->edges, (Edge){to, walk});
        }
        ARRAY_PUSH(graph->first_edge, (EdgeId)graph->edges.count);
    }
    brute_force_fini(&scene->brute);
    brute_force_init(&scene->brute, graph, &scene->network.trips);

    Footpaths closure;
    footpaths_within(&closure, &scene->walks, NEVER);
    size_t changing = check_footpaths(scene, &closure);
    schema_free(&footpaths_schema, &closure);
    return changing;
}

static void transitive_engines_are_exact_on_the_capped_graph(G_GNUC_UNUSED void **state)
{
    on_each_scene(check_closure);
}

static Seconds capped_walk(const Scene *scene, Place from, Place to, Seconds cap)
{
    Seconds walk = brute_force_walk(&scene->brute, from, to);
    return walk <= cap ? walk : NEVER;
}

/* Rides every trip again until nothing changes. */
static Seconds earliest_with_cap(const Scene *scene, const Query *query, Seconds cap)
{
    const TripList *list = &scene->network.trips;
    Seconds *ready = g_new0(Seconds, list->buffers.count); /* since the departure, like `best` */
    for (StopId stop = 0; stop < list->buffers.count; stop++)
        ready[stop] =
            capped_walk(scene, query->origin, AT_VERTEX(stop), cap) + brute_force_first_buffer(&scene->brute, stop);
    Seconds best = capped_walk(scene, query->origin, query->destination, cap);
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t trip = 0; trip + 1 < list->first_call.count; trip++) {
            bool on_board = false;
            for (uint32_t c = list->first_call.at[trip]; c < list->first_call.at[trip + 1]; c++) {
                Call call = list->calls.at[c];
                Seconds elapsed = call.arrival - query->time;
                for (StopId to = 0; on_board && (call.allows & CAN_ALIGHT) && to < list->buffers.count; to++) {
                    Seconds time =
                        elapsed + capped_walk(scene, AT_VERTEX(call.stop), AT_VERTEX(to), cap) + list->buffers.at[to];
                    changed |= time < ready[to];
                    ready[to] = MIN(ready[to], time);
                    if (to == call.stop)
                        best = MIN(best, elapsed + capped_walk(scene, AT_VERTEX(to), query->destination, cap));
                }
                on_board |= (call.allows & CAN_BOARD) && ready[call.stop] <= call.departure - query->time;
            }
        }
    }
    g_free(ready);
    return best < NEVER ? query->time + best : NEVER;
}

/* Returns how many answers the cap made later. */
static size_t check_cap(Scene *scene)
{
    Seconds cap = scene->network.tick * (Seconds)(scene->seed % 5);
    CappedPlanner *planner = capped_planner_new(&scene->walks, &scene->slice, cap);
    size_t later = 0;
    for (int q = 0; q < QUERIES / 5; q++) {
        RandomQuery drawn;
        scene_draw_query(scene, &drawn, false);
        drawn.query.direct = NEVER;
        Seconds arrival = earliest(search_route(capped_planner_search(planner), &drawn.query));
        assert_int_equal(arrival, earliest_with_cap(scene, &drawn.query, cap));
        later += arrival > earliest(brute_force_search(&scene->brute, &drawn.query));
    }
    capped_planner_free(planner);
    return later;
}

static void a_planner_that_caps_each_walk_is_exact(G_GNUC_UNUSED void **state)
{
    on_each_scene(check_cap);
}

static void damaged_extras_are_refused(G_GNUC_UNUSED void **state)
{
    Scene scene;
    Error error;
    scene_init(&scene, 1);
    assert_failed_with(engine_fits(&csa_engine, &scene.slice, &error), &error, "--engines all");
    slice_add_extras(&scene.slice, &scene.walks);
    Extras *extras = &scene.slice.extras;
    assert_true(extras->footpaths.edges.count > 0);
    uint32_t *words[] = {&extras->connections.at[0].to, &extras->connections.at[0].trip,
                         &extras->connections.at[0].event, &extras->footpaths.edges.at[0].head,
                         &extras->footpaths.first_edge.at[1]};
    for (size_t w = 0; w < G_N_ELEMENTS(words); w++) {
        *words[w] = ~*words[w];
        assert_failed_with(slice_check(&scene.slice, &scene.walks, &error), &error, "inconsistent");
        *words[w] = ~*words[w];
    }
    scene_fini(&scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unlimited_engines_are_exact_on_the_lane_searchs_shortcuts),
        cmocka_unit_test(the_served_engines_are_exact_with_rules_seats_and_exits),
        cmocka_unit_test(unlimited_engines_are_exact_on_the_published_searchs_shortcuts),
        cmocka_unit_test(transitive_engines_are_exact_on_the_capped_graph),
        cmocka_unit_test(a_planner_that_caps_each_walk_is_exact),
        cmocka_unit_test(damaged_extras_are_refused),
    };
    search = search_new();
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    search_free(search);
    return failures;
}
