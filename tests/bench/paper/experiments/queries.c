/* The experiments on query times: by engine and phase, by geo-rank, and by transfer speed. */
#include "base/geo.h"
#include "base/sort.h"
#include "bench/paper/baselines.h"
#include "bench/paper/experiments/lab.h"
#include "bench/paper/footpaths.h"
#include "paper/raptor.h"

/* The paper picks its caps so that the closure has about so many footpaths per stop. */
enum { CLOSURE_DEGREE = 100 };

typedef struct {
    const char *name;
    const Engine *engine;
} Contender;

static const Contender pareto_engines[] = {
    {"MR", &mr_engine}, {"ULTRA-RAPTOR", &raptor_engine}, {"ULTRA-TB", &tb_engine}};

typedef struct {
    json_t *table;
    const Walks *walks;
    const Slice *slice;
    PlainQueries queries;
} Track;

static void ride_nothing(void *state, Search *search, Place destination)
{
    (void)state, (void)search, (void)destination;
}

typedef struct {
    Raptor raptor;
    double relax_seconds;
} TimedRaptor;

static void relax_with_clock(Raptor *raptor)
{
    double start = lab_seconds();
    raptor_relax_footpaths(raptor);
    ((TimedRaptor *)raptor)->relax_seconds += lab_seconds() - start;
}

static void route_with_clock(void *state, Search *search, Place destination)
{
    (void)destination;
    raptor_rounds(state, search, relax_with_clock);
}

static double microseconds_relaxing(const Track *track)
{
    Engine timed = raptor_engine;
    timed.state_size = sizeof(TimedRaptor);
    timed.route = route_with_clock;
    Search *search = search_new();
    search_bind(search, &timed, track->walks, track->slice, NULL);
    for (size_t q = 0; q < track->queries.count; q++)
        ask(search, track->queries.at[q]);
    double seconds = ((const TimedRaptor *)search->bound.state)->relax_seconds;
    search_free(search);
    return seconds * G_USEC_PER_SEC / (double)track->queries.count;
}

static void time_phases(const Track *track, const char *name, const Engine *engine)
{
    Engine idle = *engine;
    idle.route = ride_nothing;
    double walks = microseconds_per_query(&idle, track->walks, track->slice, &track->queries);
    double total = microseconds_per_query(engine, track->walks, track->slice, &track->queries);
    table_set(track->table, "total", name, total);
    table_set(track->table, "first and last walks", name, walks);
    table_set(track->table, "search", name, MAX(total - walks, 0));
    if (engine == &raptor_engine)
        table_set(track->table, "of which footpaths", name, microseconds_relaxing(track));
}

static void prepare_tb(Slice *slice, const Lab *lab, const Walks *walks, const Footpaths *footpaths, json_t *table,
                       const char *name)
{
    double start = lab_seconds();
    size_t count = footpath_slice_init(slice, &lab->slice->timetable, walks, footpaths, lab->threads);
    table_count(table, "transfers", name, count);
    table_count(table, "footpaths", name, footpaths->edges.count);
    table_set(table, "seconds, given the footpaths", name, lab_seconds() - start);
}

static void time_transitive_engines(const Lab *lab, json_t *times, json_t *transfers)
{
    Seconds cap = cap_for_degree(lab->walks, CLOSURE_DEGREE);
    Graph graph;
    Walks walks;
    Footpaths closure;
    Slice slice;
    capped_graph_build(&graph, lab->graph, lab->walks, cap);
    walks_build(&walks, &graph);
    footpaths_within(&closure, &walks, NEVER);
    prepare_tb(&slice, lab, &walks, &closure, transfers, "transitive");
    Track track = {times, &walks, &slice, random_queries(lab, graph.stop_count)};
    time_phases(&track, "CSA*", &csa_engine);
    time_phases(&track, "RAPTOR*", &raptor_engine);
    time_phases(&track, "TB*", &tb_engine);
    table_note(times, "%d queries. * From stop to stop, on the transitive closure of the walks of up to %d s.",
               lab->query_count, cap);
    ARRAY_FREE(track.queries);
    footpath_slice_fini(&slice);
    schema_free(&footpaths_schema, &closure);
    schema_free(&walks_schema, &walks);
    schema_free(&graph_schema, &graph);
}

void measure_queries(const Lab *lab)
{
    Track track = {table_new(lab, "Microseconds per query", NULL), lab->walks, lab->slice,
                   random_queries(lab, lab->graph->points.count)};
    json_t *transfers = table_new(lab, "Transfers between trips", NULL);
    time_phases(&track, "MCSA", &mcsa_engine);
    time_phases(&track, "ULTRA-CSA", &csa_engine);
    time_phases(&track, "HL-RAPTOR", &hl_raptor_engine);
    for (size_t e = 0; e < G_N_ELEMENTS(pareto_engines); e++)
        time_phases(&track, pareto_engines[e].name, pareto_engines[e].engine);
    table_count(transfers, "transfers", "integrated", lab->slice->transfers.targets.count);
    Slice sequential;
    prepare_tb(&sequential, lab, lab->walks, &lab->slice->extras.footpaths, transfers, "sequential");
    track.slice = &sequential;
    time_phases(&track, "ULTRA-TB, sequential", &tb_engine);
    footpath_slice_fini(&sequential);
    ARRAY_FREE(track.queries);
    time_transitive_engines(lab, track.table, transfers);
}

static void time_pareto_engines(const Track *track, const char *row)
{
    for (size_t e = 0; e < G_N_ELEMENTS(pareto_engines); e++)
        table_set(track->table, pareto_engines[e].name, row,
                  microseconds_per_query(pareto_engines[e].engine, track->walks, track->slice, &track->queries));
}

/* The target of rank r is the r-th nearest vertex to the source, as the crow flies. */
void measure_ranks(const Lab *lab)
{
    size_t count = lab->graph->points.count, powers = g_bit_storage(count - 1);
    Track track = {table_new(lab, "Microseconds per query", "geo-rank, as a power of 2"), lab->walks, lab->slice,
                   random_queries(lab, count)};
    VertexId *targets = g_new0(VertexId, powers * track.queries.count);
    uint64_t *metres = g_new0(uint64_t, count);
    for (size_t q = 0; q < track.queries.count; q++) {
        Plane plane = plane_at(lab->graph->points.at[track.queries.at[q].source]);
        for (VertexId vertex = 0; vertex < count; vertex++) {
            Offset offset = plane_offset(&plane, lab->graph->points.at[vertex]);
            metres[vertex] = (uint64_t)sqrt(offset.x * offset.x + offset.y * offset.y);
        }
        g_autofree VertexId *nearest = order_by_key(metres, count);
        for (size_t power = 0; power < powers; power++)
            targets[q * powers + power] = nearest[MIN((size_t)1 << power, count - 1)];
    }
    for (size_t power = 0; power < powers; power++) {
        for (size_t q = 0; q < track.queries.count; q++)
            track.queries.at[q].target = targets[q * powers + power];
        time_pareto_engines(&track, row_name((double)power).text);
    }
    g_free(targets);
    g_free(metres);
    ARRAY_FREE(track.queries);
}

static void build_walks_at(Walks *walks, const Lab *lab, double speed)
{
    Graph graph = *lab->graph;
    g_autofree Edge *edges = g_memdup2(graph.edges.at, graph.edges.count * sizeof(Edge));
    for (size_t e = 0; e < graph.edges.count; e++)
        edges[e].seconds = (Seconds)fmin(round(edges[e].seconds * lab->speed / speed), MAX_SECONDS);
    graph.edges.at = edges;
    walks_build(walks, &graph);
}

void measure_speeds(const Lab *lab)
{
    const char *across = "transfer speed in km/h";
    json_t *counts = table_new(lab, "Shortcuts", across), *seconds = table_new(lab, "Seconds to find them", across);
    Track track = {table_new(lab, "Microseconds per query", across),
                   .queries = random_queries(lab, lab->graph->points.count)};
    table_note(seconds, "Every edge is scaled alike, and rounded to a second. Threads: %d.", lab->threads);
    for (size_t s = 0; s < lab->speeds.count; s++) {
        RowName row = row_name(lab->speeds.at[s]);
        Walks walks;
        Slice slice;
        SliceStats stats;
        Error error;
        Timetable timetable = lab->slice->timetable;
        build_walks_at(&walks, lab, lab->speeds.at[s]);
        if (slice_build(&slice, &timetable, &walks, &(Work){.threads = lab->threads}, &stats, &error)) {
            slice_add_extras(&slice, &walks);
            table_count(counts, "event-to-event", row.text, stats.event_shortcuts);
            table_count(counts, "stop-to-stop", row.text, slice.extras.footpaths.edges.count);
            table_set(seconds, "lane search", row.text, stats.shortcut_seconds);
            track.walks = &walks;
            track.slice = &slice;
            time_pareto_engines(&track, row.text);
        } else {
            table_note(counts, "At %s km/h, %s.", row.text, error.message);
        }
        slice.timetable = (Timetable){0}; /* it was only borrowed */
        schema_free(&slice_schema, &slice);
        schema_free(&walks_schema, &walks);
    }
    ARRAY_FREE(track.queries);
}
