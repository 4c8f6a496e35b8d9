#include "ctl/bench_kinds.h"

#include <math.h>

#include "base/cpu.h"
#include "base/scratch.h"
#include "ctl/timing.h"
#include "query/matrix.h"

enum { WINDOW = 3600, MATRIX_SIDE = 1000, MATRIX_DEPARTURE = 8 * 3600, AVOID_EVERY = 10 };

typedef struct {
    const PlainQueries *queries;
    int passes;
    Search *search;
    Seconds *arrivals; /* per query, of its quickest journey */
    Seconds *per_node;
    size_t side;      /* of the matrix, from the first queries' sources to their targets */
    Reach *cells;     /* side * side */
    Reach *own_cells; /* per query: the cell of sampled_cell, by a search of its own */
} Kinds;

typedef void Task(Kinds *kinds, size_t index);

/* The mean of the best pass. */
static double microseconds_each(Kinds *kinds, Task *task, size_t count)
{
    double best = INFINITY;
    for (int pass = 0; pass < kinds->passes; pass++) {
        double start = microseconds_now();
        for (size_t i = 0; i < count; i++)
            task(kinds, i);
        best = fmin(best, microseconds_now() - start);
    }
    return best / (double)count;
}

static Pareto ask(Kinds *kinds, PlainQuery row, Seconds window)
{
    Anchor origin = {row.source, 0}, destination = {row.target, 0};
    Query query = {{&origin, 1}, {&destination, 1}, row.departure, NEVER};
    return window ? search_window(kinds->search, &query, window) : search_route(kinds->search, &query);
}

static void depart_at(Kinds *kinds, size_t index)
{
    PlainQuery row = kinds->queries->at[index];
    Pareto pareto = ask(kinds, row, 0);
    kinds->arrivals[index] = pareto.count ? MIN(pareto.outcomes[pareto.count - 1].arrival, MAX_SECONDS) : row.departure;
}

static void arrive_by(Kinds *kinds, size_t index)
{
    PlainQuery row = kinds->queries->at[index];
    ask(kinds, (PlainQuery){row.source, row.target, kinds->arrivals[index]}, 0);
}

static void window(Kinds *kinds, size_t index)
{
    ask(kinds, kinds->queries->at[index], WINDOW);
}

static void all_vertices(Kinds *kinds, size_t index)
{
    PlainQuery row = kinds->queries->at[index];
    Anchor origin = {row.source, 0};
    Start start = {{&origin, 1}, row.departure, MOST_REACH_SECONDS, MOST_REACH_TRIPS};
    search_reach_all(kinds->search, &start, kinds->per_node);
}

static void whole_matrix(Kinds *kinds, G_GNUC_UNUSED size_t index)
{
    Anchor origins[MATRIX_SIDE], destinations[MATRIX_SIDE];
    Start starts[MATRIX_SIDE];
    Place places[MATRIX_SIDE];
    for (size_t i = 0; i < kinds->side; i++) {
        origins[i] = (Anchor){kinds->queries->at[i].source, 0};
        destinations[i] = (Anchor){kinds->queries->at[i].target, 0};
        starts[i] = (Start){{&origins[i], 1}, MATRIX_DEPARTURE, MOST_REACH_SECONDS, MOST_REACH_TRIPS};
        places[i] = (Place){&destinations[i], 1};
    }
    Matrix matrix;
    matrix_init(&matrix, kinds->search, places, kinds->side);
    matrix_fill(&matrix, kinds->search, starts, kinds->side, kinds->cells);
    matrix_fini(&matrix);
}

/* Down one diagonal after another, so that every row and column has its share. */
static size_t sampled_cell(const Kinds *kinds, size_t index)
{
    return index % kinds->side * kinds->side + (index + index / kinds->side) % kinds->side;
}

static void one_pair(Kinds *kinds, size_t index)
{
    size_t cell = sampled_cell(kinds, index);
    const PlainQuery *queries = kinds->queries->at;
    Pareto pareto =
        ask(kinds,
            (PlainQuery){queries[cell / kinds->side].source, queries[cell % kinds->side].target, MATRIX_DEPARTURE}, 0);
    const Outcome *quickest = pareto.count ? &pareto.outcomes[pareto.count - 1] : NULL;
    kinds->own_cells[index] = quickest ? reach_of(quickest->arrival - MATRIX_DEPARTURE, quickest->trips) : OUT_OF_REACH;
}

static double time_filtered(Kinds *kinds, const Network *network)
{
    const Timetable *timetable = &network->slice->timetable;
    const Route *routes = timetable->routes.at;
    ARRAY(bool) trip_is_off = {0};
    for (RouteId route = 0; route < timetable->routes.count; route++)
        for (uint32_t trip = 0; trip < routes[route].trip_count; trip++)
            ARRAY_PUSH(trip_is_off, route % AVOID_EVERY == 0);
    search_bind(kinds->search, &mr_engine, &network->profile->walks, network->slice,
                &(Filter){.trip_is_off = trip_is_off.at});
    double microseconds = microseconds_each(kinds, depart_at, kinds->queries->count);
    ARRAY_FREE(trip_is_off);
    return microseconds;
}

static json_t *measure(Kinds *kinds, const Network *network)
{
    size_t count = kinds->queries->count;
    const Walks *walks = &network->profile->walks;
    search_bind(kinds->search, &tb_engine, walks, network->slice, NULL);
    double forward = microseconds_each(kinds, depart_at, count), windowed = microseconds_each(kinds, window, count);
    double everywhere = microseconds_each(kinds, all_vertices, count);
    double matrix = microseconds_each(kinds, whole_matrix, 1), pair = microseconds_each(kinds, one_pair, count);
    const Engine *engine = network->arrive_by_slice->has_shortcuts ? &tb_engine : &mr_engine;
    search_bind(kinds->search, engine, walks, network->arrive_by_slice, NULL);
    double backward = microseconds_each(kinds, arrive_by, count), filtered = time_filtered(kinds, network);
    return json_pack("{ss sI si sf s{ss sf sf} s{si sf sf} s{sf sf} s{sI sf sI sf sf} s{ss sf sf}}", "cpu",
                     cpu_path_name(cpu_path()), "queries", (json_int_t)count, "passes", kinds->passes, "depart_at_us",
                     forward,                                                                                      //
                     "arrive_by", "engine", engine_name(engine), "mean_us", backward, "ratio", backward / forward, //
                     "window", "seconds", WINDOW, "mean_us", windowed, "ratio", windowed / forward,                //
                     "all_vertices", "mean_us", everywhere, "ratio", everywhere / forward,                         //
                     "matrix", "side", (json_int_t)kinds->side, "total_us", matrix, "sampled_pairs", (json_int_t)count,
                     "pair_us", pair, "times_as_fast", pair * (double)(kinds->side * kinds->side) / matrix, //
                     "filtered", "engine", engine_name(&mr_engine), "mean_us", filtered, "ratio", filtered / forward);
}

bool bench_kinds(const Network *network, const PlainQueries *queries, int passes, Error *error)
{
    size_t side = MIN(queries->count, MATRIX_SIDE);
    g_autofree Seconds *arrivals = SCRATCH_NEW(Seconds, queries->count);
    g_autofree Seconds *per_node = SCRATCH_NEW(Seconds, network->profile->walks.hierarchy.node_of.count);
    g_autofree Reach *cells = SCRATCH_NEW(Reach, side * side);
    g_autofree Reach *own_cells = SCRATCH_NEW(Reach, queries->count);
    Kinds kinds = {queries, passes, search_new(), arrivals, per_node, side, cells, own_cells};
    json_auto_t *report = measure(&kinds, network);
    search_free(kinds.search);
    for (size_t i = 0; i < queries->count; i++) {
        size_t cell = sampled_cell(&kinds, i);
        if (cells[cell] != own_cells[i])
            return FAIL(error, ULTRA_CORRUPT, "row %zu, column %zu of the matrix differs from that pair's own search",
                        cell / side, cell % side);
    }
    report_print(report);
    return true;
}
