/* Walking as a criterion, a cap on it, a rider's own speed and other streets at the ends, against a brute force that
 * tries every change between every two calls. */
#include "base/scratch.h"
#include "query/criteria.h"
#include "query/least_walking.h"
#include "support/scene.h"
#include "support/test.h"

enum { SEEDS = 100, QUERIES = 10, MOST_CALLS = 700 };

typedef struct {
    Seconds trips, time, walking; /* the time is the arrival, or for arrive-by the negated departure */
} Triple;

typedef ARRAY(Triple) Triples;

typedef struct {
    Scene scene;
    Search *search;
    bool arrive_by;
    Criteria criteria;
    Query query;
    TripCall *calls;
    Change *changes; /* from * calls + to */
} Trial;

static size_t call_count(const Trial *trial)
{
    return trial->scene.network.trips.calls.count;
}

static bool allows(const Trial *trial, size_t c, uint32_t action)
{
    const TripList *list = &trial->scene.network.trips;
    TripId trip = trial->calls[c].trip;
    return !trial->scene.brute.trip_is_off[trip] && (list->calls.at[c].allows & action) &&
           c != (action == CAN_BOARD ? list->first_call.at[trip + 1] - 1 : list->first_call.at[trip]);
}

/* Spreads the least walking from each boarding to the calls after it, also of the trips that follow. */
static void ride(const Trial *trial, const Seconds *boarded, Seconds *on_board)
{
    const TripList *list = &trial->scene.network.trips;
    g_autofree Seconds *leaving = g_memdup2(boarded, call_count(trial) * sizeof *boarded);
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t c = 0; c < call_count(trial); c++) {
            on_board[c] = c == list->first_call.at[trial->calls[c].trip] ? NEVER : leaving[c - 1];
            leaving[c] = MIN(leaving[c], on_board[c]);
        }
        for (size_t i = 0; i < list->continuations.count; i++) {
            Continuation next = list->continuations.at[i];
            Seconds walking = leaving[list->first_call.at[next.from + 1] - 1],
                    *first = &leaving[list->first_call.at[next.to]];
            if (walking < *first && !trial->scene.brute.trip_is_off[next.to])
                *first = walking, changed = true;
        }
    }
}

/* Every journey that sets out at a time, or at least all that no other beats. */
static Triples journeys_from(const Trial *trial, Seconds departure)
{
    const BruteForce *brute = &trial->scene.brute;
    size_t count = call_count(trial);
    Triples all = {0};
    Seconds walk = brute_force_only_walk(brute, &trial->query);
    if (walk < NEVER)
        ARRAY_PUSH(all, (Triple){0, departure + walk, walk});
    g_autofree Seconds *boarded = SCRATCH_NEW(Seconds, count);
    g_autofree Seconds *on_board = SCRATCH_NEW(Seconds, count);
    g_autofree Seconds *known = SCRATCH_NEW(Seconds, count);
    for (size_t c = 0; c < count; c++) {
        const Call *call = trial->calls[c].call;
        walk = brute_force_first_walk(brute, &trial->query, call->stop);
        boarded[c] = allows(trial, c, CAN_BOARD) &&
                             departure + walk + brute_force_first_buffer(brute, call->stop) <= call->departure
                         ? walk
                         : NEVER;
        known[c] = NEVER;
    }
    for (Seconds trips = 1, is_news = true; is_news; trips++) {
        ride(trial, boarded, on_board);
        is_news = false;
        for (size_t from = 0; from < count; from++) {
            if (on_board[from] >= known[from] || !allows(trial, from, CAN_ALIGHT))
                continue;
            is_news = true;
            known[from] = on_board[from];
            const Call *call = trial->calls[from].call;
            walk = brute_force_last_walk(brute, &trial->query, call->stop);
            if (walk < NEVER)
                ARRAY_PUSH(all, (Triple){trips, call->arrival + walk, known[from] + walk});
            for (size_t to = 0; to < count; to++) {
                Change change = trial->changes[from * count + to];
                if (call->arrival + change.seconds <= trial->calls[to].call->departure)
                    boarded[to] = MIN(boarded[to], known[from] + change.walk);
            }
        }
    }
    return all;
}

/* Leaving by each first trip in turn gives every journey that can be the latest. */
static Triples journeys_by(const Trial *trial, Seconds arrival)
{
    const BruteForce *brute = &trial->scene.brute;
    ARRAY(uint32_t) departures = {0};
    ARRAY_RESERVE(departures, call_count(trial));
    for (size_t c = 0; c < call_count(trial); c++) {
        const Call *call = trial->calls[c].call;
        Seconds walk = brute_force_first_walk(brute, &trial->query, call->stop);
        if (allows(trial, c, CAN_BOARD) && walk < NEVER && call->departure <= arrival)
            ARRAY_PUSH(departures, (uint32_t)(call->departure - walk - brute_force_first_buffer(brute, call->stop)));
    }
    ARRAY_SORT_DISTINCT(departures, compare_uint32);
    Triples all = {0};
    Seconds walk = brute_force_only_walk(brute, &trial->query);
    if (walk < NEVER)
        ARRAY_PUSH(all, (Triple){0, walk - arrival, walk});
    for (size_t d = 0; d < departures.count; d++) {
        Triples from = journeys_from(trial, (Seconds)departures.at[d]);
        for (size_t j = 0; j < from.count; j++)
            if (from.at[j].time <= arrival && from.at[j].trips > 0)
                ARRAY_PUSH(all, (Triple){from.at[j].trips, -(Seconds)departures.at[d], from.at[j].walking});
        ARRAY_FREE(from);
    }
    ARRAY_FREE(departures);
    return all;
}

static int compare_triples(const void *one, const void *other)
{
    const Triple *a = one, *b = other;
    return a->trips != b->trips ? COMPARE(a->trips, b->trips)
           : a->time != b->time ? COMPARE(a->time, b->time)
                                : COMPARE(a->walking, b->walking);
}

/* Appends a moment's Pareto set. Where walking is no criterion, it is 0. */
static void add_right_answer(const Trial *trial, Seconds moment, Triples *right)
{
    const Criteria *criteria = &trial->criteria;
    Triples all = trial->arrive_by ? journeys_by(trial, moment) : journeys_from(trial, moment);
    ARRAY_SORT(all, compare_triples);
    Seconds earliest = NEVER;
    size_t first = right->count, kept = 0;
    for (size_t j = 0; j < all.count; j++)
        if (all.at[j].walking <= criteria->most_walking && (uint32_t)all.at[j].trips <= criteria->most_trips) {
            earliest = MIN(earliest, all.at[j].time);
            all.at[kept++] = (Triple){all.at[j].trips, all.at[j].time, criteria->less_walking ? all.at[j].walking : 0};
        }
    for (size_t j = 0; j < kept; j++) {
        bool is_beaten = criteria->less_walking && all.at[j].time > earliest + criteria->slack;
        for (size_t r = first; r < right->count; r++)
            is_beaten |= right->at[r].time <= all.at[j].time && right->at[r].walking <= all.at[j].walking;
        if (!is_beaten)
            ARRAY_PUSH(*right, all.at[j]);
    }
    ARRAY_FREE(all);
}

/* Returns how many outcomes have rides. A window's walk has no one time. */
static size_t assert_found(Trial *trial, Pareto found, Triples *right)
{
    Triples triples = {0};
    size_t with_rides = 0;
    for (size_t o = 0; o < found.count; o++) {
        Outcome outcome = found.outcomes[o];
        Seconds walking = search_walking(trial->search, o);
        const Criteria *criteria = &trial->criteria;
        Seconds added = criteria->less_walking || criteria->most_walking < NEVER ? 0 : MOST_WALK_TO_SPARE_A_RIDE;
        if (outcome.trips > 0)
            assert_in_range(journey_walking(&trial->scene, trial->search, &trial->query, found, o),
                            criteria->less_walking ? walking : 0, walking + added * (Seconds)(outcome.trips - 1));
        assert_in_range(walking, 0, trial->criteria.most_walking);
        Seconds time = trial->arrive_by ? -outcome.departure : outcome.arrival;
        ARRAY_PUSH(triples, (Triple){(Seconds)outcome.trips, outcome.trips > 0 ? time : 0,
                                     trial->criteria.less_walking ? walking : 0});
        with_rides += outcome.trips > 0;
    }
    for (size_t r = 0; r < right->count; r++)
        right->at[r].time = right->at[r].trips > 0 ? right->at[r].time : 0;
    ARRAY_RESERVE(*right, 1);
    ARRAY_RESERVE(triples, 1);
    ARRAY_SORT_DISTINCT(*right, compare_triples);
    ARRAY_SORT(triples, compare_triples);
    if (triples.count != right->count ||
        (right->count > 0 && memcmp(triples.at, right->at, right->count * sizeof(Triple)) != 0))
        fail_msg("an answer differs from brute force for seed %u", trial->scene.seed);
    ARRAY_FREE(triples);
    ARRAY_FREE(*right);
    return with_rides;
}

static size_t check_moment(Trial *trial)
{
    Triples right = {0};
    add_right_answer(trial, trial->query.time, &right);
    Pareto found;
    assert_true(
        search_by_criteria(trial->search, &trial->query, &trial->criteria, &(uint64_t){USUAL_LABEL_BUDGET}, &found));
    return assert_found(trial, found, &right);
}

/* Every second is asked for, so it takes only networks whose tick is one. */
static size_t check_window(Trial *trial)
{
    if (trial->scene.network.tick > 1)
        return 0;
    Seconds window = (Seconds)random_below(&trial->scene.network, trial->arrive_by ? 6 : 20);
    Triples right = {0};
    for (Seconds offset = 0; offset <= window; offset++)
        add_right_answer(trial, trial->query.time + (trial->arrive_by ? -offset : offset), &right);
    Pareto found;
    assert_true(search_window_by_criteria(trial->search, &trial->query, &trial->criteria, window,
                                          &(uint64_t){USUAL_LABEL_BUDGET}, &found));
    return assert_found(trial, found, &right);
}

/* The same vertices, and edges that each take a quarter or twice as long. */
static void draw_other_streets(Scene *scene, Walks *walks, BruteForce *brute, Graph *graph)
{
    schema_copy(&graph_schema, graph, &scene->network.graph);
    for (size_t e = 0; e < graph->edges.count; e++)
        graph->edges.at[e].seconds =
            random_below(&scene->network, 4) ? graph->edges.at[e].seconds / 4 : graph->edges.at[e].seconds * 2;
    for (size_t v = 0; v < graph->points.count; v++)
        graph->points.at[v].lat = -graph->points.at[v].lat; /* so that its slots differ */
    walks_build(walks, graph);
    brute_force_init(brute, graph, &scene->network.trips);
}

static void draw_criteria(Trial *trial, const Walks *other_walks, const BruteForce *other)
{
    RandomNetwork *network = &trial->scene.network;
    BruteForce *brute = &trial->scene.brute;
    Criteria criteria = {.less_walking = random_below(network, 4) > 0,
                         .most_walking = NEVER,
                         .most_trips = UINT32_MAX,
                         .is_slow = network->graph.is_slow};
    criteria.slack = network->tick * (Seconds)random_below(network, 25);
    if (random_below(network, 3) == 0)
        criteria.most_walking = network->tick * (Seconds)random_below(network, 8);
    if (random_below(network, 5) == 0)
        criteria.most_trips = 1 + random_below(network, 3);
    if (random_below(network, 3) == 0) {
        criteria.pace = (Pace){2000 + 137 * random_below(network, 60), 4500};
        criteria.is_slow = criteria.pace.own < criteria.pace.profile;
    }
    criteria.first_walks = random_below(network, 5) == 0 ? other_walks : NULL;
    criteria.last_walks = random_below(network, 5) == 0 ? other_walks : NULL;
    trial->criteria = criteria;
    brute->own_speed = criteria.pace.own;
    brute->profile_speed = criteria.pace.profile;
    brute->is_slow = criteria.is_slow;
    brute->first_walks = criteria.first_walks ? other->walks : NULL;
    brute->last_walks = criteria.last_walks ? other->walks : NULL;
    for (size_t from = 0; from < call_count(trial); from++)
        for (size_t to = 0; to < call_count(trial); to++)
            trial->changes[from * call_count(trial) + to] =
                allows(trial, to, CAN_BOARD) && trial->calls[from].call->arrival <= trial->calls[to].call->departure
                    ? brute_force_change(brute, trial->calls[from], trial->calls[to])
                    : (Change){NEVER, NEVER};
}

static size_t check_scene(Trial *trial, size_t (*check)(Trial *))
{
    Scene *scene = &trial->scene;
    const TripList *list = &scene->network.trips;
    g_autofree TripCall *calls = trial->calls = SCRATCH_NEW(TripCall, call_count(trial));
    g_autofree Change *changes = trial->changes = SCRATCH_NEW(Change, call_count(trial) * call_count(trial));
    for (TripId trip = 0; trip + 1 < list->first_call.count; trip++)
        for (uint32_t c = list->first_call.at[trip]; c < list->first_call.at[trip + 1]; c++)
            calls[c] = (TripCall){trip, &list->calls.at[c]};
    Graph graph;
    Walks walks;
    BruteForce other;
    draw_other_streets(scene, &walks, &other, &graph);
    size_t with_rides = 0;
    for (int q = 0; q < QUERIES; q++) {
        bool is_filtered = q >= QUERIES - 3;
        if (q == QUERIES - 3)
            scene_draw_filter(scene);
        trial->arrive_by = q % 3 == 2;
        RandomQuery drawn;
        scene_draw_query(scene, &drawn, trial->arrive_by);
        trial->query = drawn.query;
        draw_criteria(trial, &walks, &other);
        search_bind(trial->search, is_filtered ? &mr_engine : &tb_engine, &scene->walks,
                    trial->arrive_by ? &scene->mirrored : &scene->slice, is_filtered ? &scene->filter : NULL);
        with_rides += check(trial);
    }
    brute_force_fini(&other);
    schema_free(&walks_schema, &walks);
    schema_free(&graph_schema, &graph);
    return with_rides;
}

static void for_each_scene(size_t (*check)(Trial *), Seconds longest_tick)
{
    Trial trial = {.search = search_new()};
    size_t with_rides = 0;
    for (uint32_t seed = 0, done = 0; done < seed_count(SEEDS) / (longest_tick > 1 ? 1 : 3); seed++) {
        random_network_init(&trial.scene.network, seed);
        bool fits = call_count(&trial) <= MOST_CALLS && trial.scene.network.tick <= longest_tick;
        random_network_fini(&trial.scene.network);
        if (!fits)
            continue;
        use_cpu_path((CpuPath)(seed % CPU_PATH_COUNT));
        (done++ % 3 ? scene_init_as_feed : scene_init)(&trial.scene, seed);
        with_rides += check_scene(&trial, check);
        scene_fini(&trial.scene);
    }
    search_free(trial.search);
    assert_true(with_rides > seed_count(SEEDS) / 2);
}

static void a_moment_gets_every_best_trade_off(G_GNUC_UNUSED void **state)
{
    for_each_scene(check_moment, NEVER);
}

static void a_window_gets_what_each_of_its_moments_would(G_GNUC_UNUSED void **state)
{
    for_each_scene(check_window, 1);
}

static void a_search_gives_up_when_its_budget_is_spent(G_GNUC_UNUSED void **state)
{
    Scene scene;
    RandomQuery drawn;
    Pareto found;
    scene_init(&scene, 1);
    scene_draw_query(&scene, &drawn, false);
    Search *search = search_new();
    search_bind(search, &tb_engine, &scene.walks, &scene.slice, NULL);
    Criteria criteria = {.most_walking = 100, .most_trips = UINT32_MAX};
    assert_false(search_by_criteria(search, &drawn.query, &criteria, &(uint64_t){3}, &found));
    assert_false(search_window_by_criteria(search, &drawn.query, &criteria, 600, &(uint64_t){3}, &found));
    assert_true(search_by_criteria(search, &drawn.query, &criteria, &(uint64_t){USUAL_LABEL_BUDGET}, &found));
    search_free(search);
    scene_fini(&scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_moment_gets_every_best_trade_off),
        cmocka_unit_test(a_window_gets_what_each_of_its_moments_would),
        cmocka_unit_test(a_search_gives_up_when_its_budget_is_spent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
