/* Shortcuts and single queries against brute force, on random networks full of ties. */
#include "query/reference.h"
#include "support/scene.h"
#include "support/test.h"

enum { SEEDS = 320, QUERIES = 30 };

/* One search serves all networks, as in a server that swaps snapshots. */
static Search *search;

/* Returns the most trips of any outcome. */
static uint32_t check_engine(Scene *scene, const Engine *engine, const Filter *filter, const Query *query,
                             bool arrive_by)
{
    search_bind(search, engine, &scene->walks, arrive_by ? &scene->mirrored : &scene->slice, filter);
    Pareto found = search_route(search, query);
    (arrive_by ? assert_right_arrive_by : assert_right_depart_at)(scene, query, found);
    assert_journeys_are_real(scene, search, query, found);
    return found.count > 0 ? found.outcomes[found.count - 1].trips : 0;
}

/* Returns how many queries needed three trips or more. */
static size_t check_direction(Scene *scene, bool arrive_by)
{
    size_t long_journeys = 0;
    RandomQuery drawn;
    for (int q = 0; q < QUERIES * CPU_PATH_COUNT; q++) {
        use_cpu_path((CpuPath)(q % CPU_PATH_COUNT));
        scene_draw_query(scene, &drawn, arrive_by);
        long_journeys += check_engine(scene, q % 4 ? &tb_engine : &mr_engine, NULL, &drawn.query, arrive_by) >= 3;
    }
    return long_journeys;
}

static void check_reference(Scene *scene)
{
    Reference *reference = reference_new(&scene->network.graph, &scene->slice.timetable);
    RandomQuery drawn;
    for (int q = 0; q < QUERIES / 3; q++) {
        scene_draw_query(scene, &drawn, false);
        assert_right_depart_at(scene, &drawn.query, reference_search(reference, &drawn.query));
    }
    reference_free(reference);
}

static void check_filter(Scene *scene)
{
    scene_draw_filter(scene);
    RandomQuery drawn;
    for (int q = 0; q < QUERIES; q++) {
        scene_draw_query(scene, &drawn, q % 2);
        check_engine(scene, &mr_engine, &scene->filter, &drawn.query, q % 2);
    }
}

static TripCall given_call(const Scene *scene, EventId event)
{
    const Route *route = timetable_route_of(&scene->slice.timetable, event);
    TripId trip = scene->sources[route->first_trip + (event - route->first_event) / route->stop_count];
    const TripList *list = &scene->network.trips;
    return (TripCall){trip,
                      list->calls.at + list->first_call.at[trip] + (event - route->first_event) % route->stop_count};
}

/* Few queries would ever take the one that cannot be made. */
static void check_every_shortcut(const Scene *scene)
{
    const TripTransfers *transfers = &scene->slice.transfers;
    for (EventId event = 0; event < scene->slice.timetable.arrivals.count; event++)
        for (uint32_t t = transfers->first.at[event]; t < transfers->first.at[event + 1]; t++) {
            EventColumn events = scene->slice.stops.events.at[transfers->targets.at[t] - 1];
            TripCall from = given_call(scene, event),
                     to = given_call(scene,
                                     events.first_event + (transfers->trips.at[t] & LOW_HALF) * events.stop_count);
            assert_true(from.call->arrival + brute_force_change(&scene->brute, from, to).seconds <= to.call->departure);
        }
}

static void check_scenes(void (*init)(Scene *scene, uint32_t seed))
{
    size_t long_journeys = 0;
    for (uint32_t seed = 0; seed < seed_count(SEEDS); seed++) {
        Scene scene;
        use_cpu_path((CpuPath)(seed / 3 % CPU_PATH_COUNT));
        init(&scene, seed);
        long_journeys += check_direction(&scene, false) + check_direction(&scene, true);
        check_every_shortcut(&scene);
        check_reference(&scene);
        check_filter(&scene);
        scene_fini(&scene);
    }
    assert_true(long_journeys > 2 * (size_t)seed_count(SEEDS));
}

static void depart_at_arrive_by_and_filters_equal_brute_force_and_walk_least(G_GNUC_UNUSED void **state)
{
    check_scenes(scene_init);
}

static void so_they_do_with_rules_seats_and_exits(G_GNUC_UNUSED void **state)
{
    check_scenes(scene_init_as_feed);
}

static void slices_are_equal_on_any_cpu_path_and_any_number_of_threads(G_GNUC_UNUSED void **state)
{
    for (uint32_t seed = 0; seed < seed_count(SEEDS) / 8; seed++) {
        Scene scene;
        (seed % 4 < 2 ? scene_init : scene_init_as_feed)(&scene, seed);
        for (CpuPath path = 0; path < CPU_PATH_COUNT; path++) {
            if (!use_cpu_path(path))
                continue;
            Slice slice;
            scene_build_slice(&scene, &slice, seed % 2, seed % 3 == 0 ? 3 : 1);
            assert_true(schema_equal(&slice_schema, &slice, seed % 2 ? &scene.mirrored : &scene.slice));
            schema_free(&slice_schema, &slice);
        }
        scene_fini(&scene);
    }
}

static bool refuse(G_GNUC_UNUSED void *context, G_GNUC_UNUSED uint64_t done, G_GNUC_UNUSED uint64_t total)
{
    return false;
}

static void the_search_for_shortcuts_can_be_cancelled(G_GNUC_UNUSED void **state)
{
    Scene scene;
    Shortcuts shortcuts;
    Error error;
    scene_init(&scene, 1);
    assert_failed_with(shortcuts_compute(&shortcuts, &scene.slice.timetable, &scene.walks, usual_shortcut_sizes,
                                         &(Work){1, refuse}, &error),
                       &error, "cancelled");
    scene_fini(&scene);
}

static void a_day_without_trips_gives_the_walk(G_GNUC_UNUSED void **state)
{
    Scene scene;
    scene_init(&scene, 1);
    scene.network.trips.first_call.count = 1;
    schema_free(&slice_schema, &scene.slice);
    scene_build_slice(&scene, &scene.slice, false, 1);
    for (VertexId vertex = 0; vertex < scene.network.graph.points.count; vertex++)
        check_engine(&scene, vertex % 2 ? &tb_engine : &mr_engine, NULL,
                     &(Query){AT_VERTEX(0), AT_VERTEX(vertex), 0, NEVER}, false);
    scene_fini(&scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(depart_at_arrive_by_and_filters_equal_brute_force_and_walk_least),
        cmocka_unit_test(so_they_do_with_rules_seats_and_exits),
        cmocka_unit_test(slices_are_equal_on_any_cpu_path_and_any_number_of_threads),
        cmocka_unit_test(the_search_for_shortcuts_can_be_cancelled),
        cmocka_unit_test(a_day_without_trips_gives_the_walk),
    };
    search = search_new();
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    search_free(search);
    return failures;
}
