/* Shortcuts and queries against brute force, on random networks full of ties. TEST_SEEDS sets how many. */
#include "query/reference.h"
#include "query/tb.h"
#include "support/brute_force.h"
#include "support/random_network.h"
#include "support/test.h"

enum { SEEDS = 400, QUESTIONS = 150 };

typedef struct {
    uint32_t seed;
    RandomNetwork network;
    BruteForce brute;
    Walks walks;
    Slice slice;
    uint32_t *sources;
} Scene;

/* Some seeds run out of tags, and some have a district for every other stop. */
static ShortcutSizes sizes_for(uint32_t seed)
{
    return (ShortcutSizes){seed % 3 == 0 ? 2 : usual_shortcut_sizes.most_tag_bits,
                           seed % 4 == 0 ? usual_shortcut_sizes.stops_per_district : 2};
}

static uint32_t *build_slice(Slice *slice, const Scene *scene, int threads)
{
    Error error;
    Shortcuts shortcuts;
    uint32_t *sources = g_new0(uint32_t, scene->network.trips.first_call.count);
    *slice = (Slice){0};
    timetable_build(&slice->timetable, &scene->network.trips, sources);
    assert_succeeded(shortcuts_compute(&shortcuts, &slice->timetable, &scene->walks, sizes_for(scene->seed),
                                       &(Work){threads}, &error),
                     &error);
    slice_index(slice, &shortcuts, &scene->walks, threads);
    shortcuts_fini(&shortcuts);
    assert_succeeded(slice_check(slice, &scene->walks, &error), &error);
    return sources;
}

static void scene_init(Scene *scene, uint32_t seed)
{
    scene->seed = seed;
    random_network_init(&scene->network, seed);
    brute_force_init(&scene->brute, &scene->network.graph, &scene->network.trips);
    walks_build_within(&scene->walks, &scene->network.graph, (WalkSizes){seed % 5 ? SIZE_MAX : 0, seed % 7});
    scene->sources = build_slice(&scene->slice, scene, 1);
}

static void scene_fini(Scene *scene)
{
    g_free(scene->sources);
    schema_free(&slice_schema, &scene->slice);
    schema_free(&walks_schema, &scene->walks);
    brute_force_fini(&scene->brute);
    random_network_fini(&scene->network);
}

/* A ride's trip as it was given, so that the grouping into routes is checked too. */
typedef struct {
    const Call *calls;
    uint32_t length;
} GivenTrip;

static GivenTrip given_trip(const Scene *scene, Ride ride)
{
    const TripList *list = &scene->network.trips;
    uint32_t source = scene->sources[scene->slice.timetable.routes.at[ride.route].first_trip + ride.trip];
    return (GivenTrip){list->calls.at + list->first_call.at[source],
                       list->first_call.at[source + 1] - list->first_call.at[source]};
}

/* The walk to a call from where the journey is, or NEVER if the trip cannot be caught there. `from` is NULL at the
 * origin. */
static Seconds walk_to_board(const Scene *scene, const Question *question, const Call *from, Call call)
{
    const TripList *list = &scene->network.trips;
    Seconds walk =
        brute_force_walk(&scene->brute, from ? AT_VERTEX(from->stop) : question->origin, AT_VERTEX(call.stop));
    Seconds ready = (from ? from->arrival : question->departure) + walk +
                    (!from && list->first_boarding_is_free ? 0 : list->buffers.at[call.stop]);
    return (call.allows & CAN_BOARD) && (!from || (from->allows & CAN_ALIGHT)) && ready <= call.departure ? walk
                                                                                                          : NEVER;
}

/* The last walk from a call, or NEVER if that does not give the arrival. */
static Seconds walk_to_arrive(const Scene *scene, const Question *question, Call call, Seconds arrival)
{
    Seconds walk = brute_force_walk(&scene->brute, AT_VERTEX(call.stop), question->destination);
    return (call.allows & CAN_ALIGHT) && call.arrival + walk == arrival ? walk : NEVER;
}

/* Checks each leg, and returns the time spent walking. */
static Seconds follow_journey(const Scene *scene, const Question *question, const Ride *rides, Outcome outcome)
{
    Seconds walked = 0;
    const Call *at = NULL;
    for (uint32_t r = 0; r < outcome.trips; r++) {
        GivenTrip trip = given_trip(scene, rides[r]);
        assert_in_range(rides[r].alight, rides[r].board + 1, trip.length - 1);
        walked = seconds_add(walked, walk_to_board(scene, question, at, trip.calls[rides[r].board]));
        at = &trip.calls[rides[r].alight];
    }
    walked = seconds_add(walked, at ? walk_to_arrive(scene, question, *at, outcome.arrival) : NEVER);
    assert_int_not_equal(walked, NEVER);
    return walked;
}

/* Over every way to ride the same trips to the same arrival. */
static Seconds least_walking(const Scene *scene, const Question *question, const Ride *rides, Outcome outcome)
{
    ARRAY(Seconds) walked = {0}; /* for each call of each trip: to get there on board */
    GivenTrip before = {0};
    for (uint32_t r = 0; r < outcome.trips; r++) {
        GivenTrip trip = given_trip(scene, rides[r]);
        size_t first_before = walked.count - before.length;
        Seconds least = NEVER;
        for (uint32_t p = 0; p < trip.length; p++) {
            ARRAY_PUSH(walked, least);
            if (r == 0)
                least = MIN(least, walk_to_board(scene, question, NULL, trip.calls[p]));
            for (uint32_t a = 0; a < before.length; a++)
                least = MIN(least, walked.at[first_before + a] +
                                       walk_to_board(scene, question, &before.calls[a], trip.calls[p]));
        }
        before = trip;
    }
    Seconds least = NEVER;
    for (uint32_t a = 0; a < before.length; a++)
        least = MIN(least, walked.at[walked.count - before.length + a] +
                               walk_to_arrive(scene, question, before.calls[a], outcome.arrival));
    ARRAY_FREE(walked);
    return least;
}

static void assert_same_outcomes(const Scene *scene, const char *engine, Pareto found, Pareto right)
{
    if (found.count != right.count ||
        (right.count > 0 && memcmp(found.outcomes, right.outcomes, right.count * sizeof(Outcome)) != 0))
        fail_msg("%s on %s differs from brute force for seed %u", engine, cpu_path_name(cpu_path()), scene->seed);
}

static void check_tb(const Scene *scene, TbQuery *query, const Question *question, Pareto right)
{
    assert_same_outcomes(scene, "ULTRA-TB", tb_search(query, question), right);
    for (size_t o = 0; o < right.count; o++) {
        const Ride *rides = tb_rides(query, o);
        if (right.outcomes[o].trips > 0)
            assert_int_equal(follow_journey(scene, question, rides, right.outcomes[o]),
                             least_walking(scene, question, rides, right.outcomes[o]));
    }
}

static bool use_path(CpuPath path)
{
    return cpu_path_choose(cpu_path_name(path), &(Error){0});
}

static uint32_t seed_count(void)
{
    const char *wanted = getenv("TEST_SEEDS");
    return wanted ? (uint32_t)strtoul(wanted, NULL, 10) : SEEDS;
}

/* One query object serves all networks, as in a server that swaps snapshots. */
static void every_engine_equals_brute_force_and_walks_least(void **state)
{
    TbQuery *query = tb_query_new();
    size_t long_journeys = 0;
    for (uint32_t seed = 0; seed < seed_count(); seed++) {
        Scene scene;
        scene_init(&scene, seed);
        tb_query_bind(query, &scene.walks, &scene.slice);
        ReferenceQuery *reference = reference_query_new(&scene.network.graph, &scene.slice.timetable);
        for (int q = 0; q < QUESTIONS; q++) {
            Anchor origins[MOST_RANDOM_ANCHORS], destinations[MOST_RANDOM_ANCHORS];
            Question question = {.direct = q % 10 ? NEVER : 6 * scene.network.tick};
            question.origin = random_place(&scene.network, origins);
            question.destination = random_place(&scene.network, destinations);
            question.departure = random_departure(&scene.network);
            Pareto right = brute_force_search(&scene.brute, &question);
            long_journeys += right.count > 0 && right.outcomes[right.count - 1].trips >= 3;
            assert_same_outcomes(&scene, "the reference", reference_search(reference, &question), right);
            for (CpuPath path = 0; path < CPU_PATH_COUNT; path++)
                if (use_path(path))
                    check_tb(&scene, query, &question, right);
        }
        reference_query_free(reference);
        scene_fini(&scene);
    }
    tb_query_free(query);
    assert_true(long_journeys > 5 * (size_t)seed_count());
}

static void slices_are_equal_on_any_cpu_path_and_any_number_of_threads(void **state)
{
    for (uint32_t seed = 0; seed < seed_count() / 3; seed++) {
        Scene scene;
        scene_init(&scene, seed);
        for (CpuPath path = 0; path < CPU_PATH_COUNT; path++) {
            if (!use_path(path))
                continue;
            Slice slice;
            g_free(build_slice(&slice, &scene, seed % 8 == 0 ? 3 : 1));
            assert_true(schema_equal(&slice_schema, &slice, &scene.slice));
            schema_free(&slice_schema, &slice);
        }
        scene_fini(&scene);
    }
}

static bool refuse(void *context, uint64_t done, uint64_t total)
{
    return false;
}

static void the_search_for_shortcuts_can_be_cancelled(void **state)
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

static void a_day_without_trips_gives_the_walk(void **state)
{
    Scene scene;
    scene_init(&scene, 1);
    scene.network.trips.first_call.count = 1;
    Slice slice;
    g_free(build_slice(&slice, &scene, 1));
    TbQuery *query = tb_query_new();
    tb_query_bind(query, &scene.walks, &slice);
    for (VertexId vertex = 0; vertex < scene.network.graph.points.count; vertex++) {
        Question question = {AT_VERTEX(0), AT_VERTEX(vertex), 0, NEVER};
        check_tb(&scene, query, &question, brute_force_search(&scene.brute, &question));
    }
    tb_query_free(query);
    schema_free(&slice_schema, &slice);
    scene_fini(&scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_engine_equals_brute_force_and_walks_least),
        cmocka_unit_test(slices_are_equal_on_any_cpu_path_and_any_number_of_threads),
        cmocka_unit_test(the_search_for_shortcuts_can_be_cancelled),
        cmocka_unit_test(a_day_without_trips_gives_the_walk),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
