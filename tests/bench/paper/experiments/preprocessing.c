/* The experiments on the search for shortcuts: its cost, and what threads, core degree and witness limit do to it. */
#include "bench/paper/experiments/lab.h"
#include "paper/pairs.h"
#include "paper/published/published.h"

static const char *const kind_names[] = {[EVENT_TO_EVENT] = "event-to-event", [STOP_TO_STOP] = "stop-to-stop"};

typedef struct {
    double seconds;
    size_t shortcuts;
} Cost;

static Cost published_cost(const Lab *lab, const Walks *walks, ShortcutKind kind, Seconds witness_limit, int threads)
{
    const Timetable *timetable = &lab->slice->timetable;
    size_t stops = timetable->buffers.count, step = (size_t)lab->sample, sources = (stops + step - 1) / step;
    Shortcuts shortcuts;
    double start = lab_seconds();
    published_shortcuts(&shortcuts, timetable, walks, (PublishedOptions){kind, witness_limit, (uint32_t)step}, threads);
    Cost cost = {(lab_seconds() - start) * (double)stops / (double)sources, shortcuts.boardings.count};
    if (kind == STOP_TO_STOP) {
        Footpaths footpaths;
        footpaths_project(&footpaths, &shortcuts, timetable, walks);
        cost.shortcuts = footpaths.edges.count;
        schema_free(&footpaths_schema, &footpaths);
    }
    shortcuts_fini(&shortcuts);
    return cost;
}

static json_t *published_table(const Lab *lab, const char *title, const char *across)
{
    json_t *table = table_new(lab, title, across);
    if (lab->sample > 1)
        table_note(table,
                   "The published search took one source stop in %d. Its times are scaled up to all stops, and its "
                   "counts are those of the sample. Threads: %d.",
                   lab->sample, lab->threads);
    else
        table_note(table, "The published search took all source stops. Threads: %d.", lab->threads);
    return table;
}

/* Returns the seconds that it took. */
static double build_walks(Walks *walks, const Lab *lab, uint32_t core_degree)
{
    double start = lab_seconds();
    walks_build_within(walks, lab->graph, (WalkSizes){usual_walk_sizes.hub_budget, core_degree}, 1);
    return lab_seconds() - start;
}

static void describe_network(const Lab *lab, const Walks *walks, double seconds)
{
    const Timetable *timetable = &lab->slice->timetable;
    json_t *table = table_new(lab, "The network", NULL);
    table_count(table, "value", "stops", timetable->buffers.count);
    table_count(table, "value", "routes", timetable->routes.count);
    table_count(table, "value", "trips", timetable->trip_count);
    table_count(table, "value", "stop events", timetable->arrivals.count);
    table_count(table, "value", "vertices", lab->graph->points.count);
    table_count(table, "value", "edges", lab->graph->edges.count);
    table_count(table, "value", "core vertices", walks->hierarchy.core_count);
    table_count(table, "value", "core edges", walks->hierarchy.core.edges.count);
    table_set(table, "value", "seconds for Core-CH, CH, labels and buckets", seconds);
}

void measure_preprocessing(const Lab *lab)
{
    Walks walks;
    describe_network(lab, &walks, build_walks(&walks, lab, PAPER_CORE_DEGREE));
    json_t *table = published_table(lab, "The search for shortcuts", NULL);
    for (ShortcutKind kind = EVENT_TO_EVENT; kind <= STOP_TO_STOP; kind++) {
        Cost cost = published_cost(lab, &walks, kind, 0, lab->threads);
        g_autofree char *row = g_strconcat("published, ", kind_names[kind], NULL);
        table_set(table, "seconds", row, cost.seconds);
        table_count(table, "shortcuts", row, cost.shortcuts);
    }
    schema_free(&walks_schema, &walks);
    table_count(table, "shortcuts", "lanes, event-to-event", lab->slice->transfers.targets.count);
    table_count(table, "shortcuts", "lanes, projected to stops", lab->slice->extras.footpaths.edges.count);
    if (lab->sample > 1)
        return;
    Shortcuts shortcuts;
    double start = lab_seconds();
    if (shortcuts_compute(&shortcuts, &lab->slice->timetable, lab->walks, usual_shortcut_sizes,
                          &(Work){.threads = lab->threads}, &(Error){0}))
        table_set(table, "seconds", "lanes, event-to-event", lab_seconds() - start);
    shortcuts_fini(&shortcuts);
}

void measure_threads(const Lab *lab)
{
    Walks walks;
    build_walks(&walks, lab, PAPER_CORE_DEGREE);
    json_t *table = published_table(lab, "Speed-up of the published search", "threads");
    for (ShortcutKind kind = EVENT_TO_EVENT; kind <= STOP_TO_STOP; kind++) {
        double alone = published_cost(lab, &walks, kind, 0, 1).seconds;
        table_set(table, kind_names[kind], "1", 1);
        for (int threads = 1; threads < lab->threads;) {
            threads = MIN(2 * threads, lab->threads);
            table_set(table, kind_names[kind], row_name(threads).text,
                      alone / published_cost(lab, &walks, kind, 0, threads).seconds);
        }
    }
    schema_free(&walks_schema, &walks);
}

typedef struct {
    json_t *seconds, *shortcuts;
} CostTables;

static CostTables cost_tables(const Lab *lab, const char *across)
{
    json_t *seconds = published_table(lab, "Seconds for the streets and the published search", across);
    return (CostTables){seconds, published_table(lab, "Shortcuts of the published search", across)};
}

static void add_costs(CostTables tables, const char *row, double street_seconds, const Cost *costs)
{
    for (ShortcutKind kind = EVENT_TO_EVENT; kind <= STOP_TO_STOP; kind++) {
        table_set(tables.seconds, kind_names[kind], row, street_seconds + costs[kind].seconds);
        table_count(tables.shortcuts, kind_names[kind], row, costs[kind].shortcuts);
    }
}

void measure_parameters(const Lab *lab)
{
    static const uint32_t degrees[] = {8, PAPER_CORE_DEGREE, 20};
    static const Seconds limits[] = {0, 30 * 60, 120 * 60, NEVER};
    CostTables by_degree = cost_tables(lab, "core degree"), by_limit = cost_tables(lab, "witness limit in minutes");
    for (size_t d = 0; d < G_N_ELEMENTS(degrees); d++) {
        Walks walks;
        double seconds = build_walks(&walks, lab, degrees[d]);
        for (size_t i = 0; i < (degrees[d] == PAPER_CORE_DEGREE ? G_N_ELEMENTS(limits) : 1); i++) {
            Cost costs[] = {[EVENT_TO_EVENT] = published_cost(lab, &walks, EVENT_TO_EVENT, limits[i], lab->threads),
                            [STOP_TO_STOP] = published_cost(lab, &walks, STOP_TO_STOP, limits[i], lab->threads)};
            if (i == 0)
                add_costs(by_degree, row_name(degrees[d]).text, seconds, costs);
            if (degrees[d] == PAPER_CORE_DEGREE)
                add_costs(by_limit, limits[i] == NEVER ? "none" : row_name(limits[i] / 60.0).text, seconds, costs);
        }
        schema_free(&walks_schema, &walks);
    }
}
