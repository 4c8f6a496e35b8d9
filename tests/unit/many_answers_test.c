/* Windows, matrices and searches to all vertices against brute force, on random networks full of ties. */
#include "base/scratch.h"
#include "query/matrix.h"
#include "support/scene.h"
#include "support/test.h"

enum { SEEDS = 120, WINDOWS = 4, STARTS = LANES + 3, PLACES = 3 };

typedef struct {
    Scene scene;
    Search *search;
    bool arrive_by;
} Trial;

static void for_each_trial(void (*check)(Trial *))
{
    Trial trial = {.search = search_new()};
    for (uint32_t seed = 0; seed < seed_count(SEEDS); seed++) {
        use_cpu_path((CpuPath)(seed % CPU_PATH_COUNT));
        (seed % 2 ? scene_init : scene_init_as_feed)(&trial.scene, seed);
        for (int kind = 0; kind < 4; kind++) {
            bool is_filtered = kind >= 2;
            if (kind == 2)
                scene_draw_filter(&trial.scene);
            trial.arrive_by = kind % 2;
            search_bind(trial.search, is_filtered ? &mr_engine : &tb_engine, &trial.scene.walks,
                        trial.arrive_by ? &trial.scene.mirrored : &trial.scene.slice,
                        is_filtered ? &trial.scene.filter : NULL);
            check(&trial);
        }
        scene_fini(&trial.scene);
    }
    search_free(trial.search);
}

/* A single query's answer, which brute force has confirmed. */
static Pareto right_answer(Trial *trial, const Query *query)
{
    Pareto found = search_route(trial->search, query);
    (trial->arrive_by ? assert_right_arrive_by : assert_right_depart_at)(&trial->scene, query, found);
    return found;
}

typedef ARRAY(Outcome) Outcomes;

static void add_if_new(Outcomes *outcomes, Outcome outcome, bool arrive_by)
{
    for (size_t o = 0; o < outcomes->count; o++) {
        Outcome known = outcomes->at[o];
        if (known.trips == outcome.trips &&
            (known.trips == 0 || (arrive_by ? known.departure == outcome.departure : known.arrival == outcome.arrival)))
            return;
    }
    ARRAY_PUSH(*outcomes, outcome);
}

/* Answers change only at multiples of the tick, so those and the window's far end are all moments that matter. */
static Outcomes ask_every_moment(Trial *trial, Query query, Seconds window)
{
    Outcomes outcomes = {0};
    Seconds start = query.time, sign = trial->arrive_by ? -1 : 1;
    for (Seconds offset = window; offset >= 0; offset--) {
        query.time = start + sign * offset;
        if (offset < window && query.time % trial->scene.network.tick != 0)
            continue;
        Pareto pareto = right_answer(trial, &query);
        for (size_t o = 0; o < pareto.count; o++)
            add_if_new(&outcomes, pareto.outcomes[o], trial->arrive_by);
    }
    return outcomes;
}

static void check_windows(Trial *trial)
{
    for (int w = 0; w < WINDOWS; w++) {
        RandomQuery drawn;
        scene_draw_query(&trial->scene, &drawn, trial->arrive_by);
        Seconds window = (Seconds)random_below(&trial->scene.network, 12 * (size_t)trial->scene.network.tick);
        Outcomes right = ask_every_moment(trial, drawn.query, window);
        Pareto found = search_window(trial->search, &drawn.query, window);
        assert_int_equal(found.count, right.count);
        if (right.count > 0)
            assert_memory_equal(found.outcomes, right.at, right.count * sizeof(Outcome));
        assert_journeys_are_real(&trial->scene, trial->search, &drawn.query, found);
        ARRAY_FREE(right);
    }
}

static Start draw_start(Trial *trial, RandomQuery *drawn)
{
    RandomNetwork *network = &trial->scene.network;
    scene_draw_query(&trial->scene, drawn, trial->arrive_by);
    Seconds longest =
        random_below(network, 3) ? MOST_REACH_SECONDS : network->tick * (Seconds)random_below(network, 20);
    return (Start){drawn->query.origin, drawn->query.time, longest,
                   random_below(network, 3) ? MOST_REACH_TRIPS : random_below(network, 4)};
}

static Reach right_reach(Trial *trial, const Start *start, Place end)
{
    Query query = {trial->arrive_by ? end : start->place, trial->arrive_by ? start->place : end, start->time, NEVER};
    Pareto pareto = right_answer(trial, &query);
    Reach reach = OUT_OF_REACH;
    for (size_t o = 0; o < pareto.count && pareto.outcomes[o].trips <= start->most_trips; o++)
        if (pareto.outcomes[o].arrival - pareto.outcomes[o].departure <= start->longest)
            reach = reach_of(pareto.outcomes[o].arrival - pareto.outcomes[o].departure, pareto.outcomes[o].trips);
    return reach;
}

static void check_matrix(Trial *trial)
{
    RandomQuery drawn[STARTS];
    Start starts[STARTS];
    Place places[PLACES];
    for (size_t s = 0; s < STARTS; s++)
        starts[s] = draw_start(trial, &drawn[s]);
    for (size_t p = 0; p < PLACES; p++)
        places[p] = drawn[p].query.destination;
    Matrix matrix;
    Reach results[STARTS * PLACES];
    matrix_init(&matrix, trial->search, places, PLACES);
    matrix_fill(&matrix, trial->search, starts, STARTS, results);
    matrix_fini(&matrix);
    for (size_t s = 0; s < STARTS; s++)
        for (size_t p = 0; p < PLACES; p++)
            assert_int_equal(results[s * PLACES + p], right_reach(trial, &starts[s], places[p]));
}

static void check_all_vertices(Trial *trial)
{
    const Hierarchy *hierarchy = &trial->scene.walks.hierarchy;
    g_autofree Seconds *seconds = SCRATCH_NEW(Seconds, hierarchy->node_of.count);
    RandomQuery drawn;
    Start start = draw_start(trial, &drawn);
    search_reach_all(trial->search, &start, seconds);
    for (VertexId vertex = 0; vertex < hierarchy->node_of.count; vertex++) {
        Reach right = right_reach(trial, &start, AT_VERTEX(vertex));
        assert_int_equal(seconds[hierarchy->node_of.at[vertex]], right == OUT_OF_REACH ? NEVER : reach_seconds(right));
    }
}

static void a_window_has_what_each_of_its_moments_would_get(G_GNUC_UNUSED void **state)
{
    for_each_trial(check_windows);
}

static void a_matrix_has_the_quickest_journey_of_each_pair(G_GNUC_UNUSED void **state)
{
    for_each_trial(check_matrix);
}

static void every_vertex_gets_its_quickest_journey(G_GNUC_UNUSED void **state)
{
    for_each_trial(check_all_vertices);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_window_has_what_each_of_its_moments_would_get),
        cmocka_unit_test(a_matrix_has_the_quickest_journey_of_each_pair),
        cmocka_unit_test(every_vertex_gets_its_quickest_journey),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
