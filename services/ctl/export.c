/* ultractl export: one date and profile as a plain network, so that other programs get the same problem. */
#include "base/geo.h"
#include "base/scratch.h"
#include "common/log.h"
#include "ctl/commands.h"
#include "ctl/network.h"
#include "ctl/timing.h"
#include "snapshot/file.h"

enum { SAMPLE_QUERIES = 1000, SAMPLE_SEED = 1 };

/* No field is quoted, so what would need quotes is percent-encoded, and so is the first sign of what a spreadsheet
 * would take for a formula. A seat gets an id of its own. */
static void write_stop_id(FILE *out, const Catalog *catalog, StopId stop)
{
    g_autofree char *id = g_uri_escape_string(catalog_text(catalog, catalog->locations.at[stop].id), ":/+@()", TRUE);
    bool is_formula = *id && strchr("+-@", *id) && (*id != '-' || id[1 + strspn(id + 1, "0123456789.")]);
    if (is_formula)
        fprintf(out, "%%%02X", *id);
    fputs(id + is_formula, out);
    if (stop >= catalog->first_seat)
        fprintf(out, "#seat%u", stop - catalog->first_seat);
}

/* A plain network has no exits, so each becomes a stop at which trips only set down. Stops have the lowest numbers, so
 * it swaps numbers with a vertex that follows them. */
typedef struct {
    const Network *network;
    const Graph *graph;
    const Timetable *timetable;
    Indexes swapped;    /* per vertex, in either numbering: its number in the other */
    Indexes exit_stops; /* of the vertices that follow the stops */
    Indexes before;     /* per trip: how many go on as it */
} PlainView;

static void number_exits(PlainView *plain)
{
    const Graph *graph = plain->graph;
    IdPairs exits = {0};
    for (StopId stop = 0; stop < graph->exits.count; stop++)
        if (graph->exits.at[stop] != stop)
            ARRAY_PUSH(exits, (IdPair){graph->exits.at[stop], stop});
    id_pairs_sort(&exits);
    for (VertexId vertex = 0; vertex < graph->points.count; vertex++)
        ARRAY_PUSH(plain->swapped, vertex);
    while (plain->exit_stops.count < exits.count)
        ARRAY_PUSH(plain->exit_stops, NO_ID);
    for (size_t i = 0, free = 0; i < exits.count; i++) {
        size_t place = exits.at[i].from - graph->stop_count;
        while (place >= exits.count && plain->exit_stops.at[free] != NO_ID)
            free++;
        place = place < exits.count ? place : free;
        plain->exit_stops.at[place] = exits.at[i].to;
        plain->swapped.at[exits.at[i].from] = graph->stop_count + (VertexId)place;
        plain->swapped.at[graph->stop_count + place] = exits.at[i].from;
    }
    ARRAY_FREE(exits);
}

static void write_vertices(FILE *out, const void *context)
{
    const PlainView *plain = context;
    const Graph *graph = plain->graph;
    fputs("vertex,lat,lon,stop_id,buffer\n", out);
    for (VertexId vertex = 0; vertex < graph->points.count; vertex++) {
        UltraPosition position = position_of_point(graph->points.at[plain->swapped.at[vertex]]);
        bool is_stop = vertex < graph->stop_count,
             is_exit = !is_stop && vertex - graph->stop_count < plain->exit_stops.count;
        fprintf(out, "%u,%.7f,%.7f,", vertex, position.lat, position.lon);
        if (is_stop || is_exit)
            write_stop_id(out, &plain->network->snapshot->catalog,
                          is_stop ? vertex : plain->exit_stops.at[vertex - graph->stop_count]);
        fprintf(out, "%s,%d\n", is_exit ? "#exit" : "", is_stop ? plain->timetable->buffers.at[vertex] : 0);
    }
}

static void write_edges(FILE *out, const void *context)
{
    const PlainView *plain = context;
    const Graph *graph = plain->graph;
    fputs("from,to,seconds\n", out);
    for (VertexId vertex = 0; vertex < graph->points.count; vertex++)
        for (EdgeId edge = graph->first_edge.at[vertex]; edge < graph->first_edge.at[vertex + 1]; edge++)
            fprintf(out, "%u,%u,%d\n", plain->swapped.at[vertex], plain->swapped.at[graph->edges.at[edge].head],
                    graph->edges.at[edge].seconds);
}

static void write_calls(FILE *out, const PlainView *plain, TripId trip, TripId name)
{
    const Timetable *timetable = plain->timetable;
    const Route *route = &timetable->routes.at[timetable_route_of_trip(timetable, trip)];
    for (uint32_t position = 0; position < route->stop_count; position++) {
        RouteStop at = timetable->route_stops.at[route->first_stop + position];
        EventId event = route_event(route, trip - route->first_trip, position);
        Seconds arrival = timetable->arrivals.at[event];
        VertexId exit = plain->swapped.at[graph_exit(plain->graph, at.stop)];
        if (exit != at.stop)
            fprintf(out, "%u,%u,%d,%d,0,%d\n", name, exit, arrival, arrival, !!(at.allows & CAN_ALIGHT));
        fprintf(out, "%u,%u,%d,%d,%d,%d\n", name, at.stop, arrival, timetable->departures.at[event],
                !!(at.allows & CAN_BOARD), exit == at.stop && (at.allows & CAN_ALIGHT));
    }
}

/* The one trip that a vehicle goes on as, unless it splits or joins another there; or NO_ID. */
static TripId only_next(const PlainView *plain, TripId trip)
{
    const Lists *next = &plain->timetable->next_trips;
    if (!has_continuations(plain->timetable) || list_length(next, trip) != 1)
        return NO_ID;
    return plain->before.at[next->items.at[next->first.at[trip]]] == 1 ? next->items.at[next->first.at[trip]] : NO_ID;
}

/* A vehicle's trips become one. The second pass is for those that go round in no time, and so have no first. */
static void write_stop_events(FILE *out, const void *context)
{
    const PlainView *plain = context;
    uint32_t count = plain->timetable->trip_count;
    g_autofree bool *follows = SCRATCH_NEW(bool, count);
    g_autofree bool *is_written = SCRATCH_NEW(bool, count);
    for (TripId trip = 0; trip < count; trip++)
        if (only_next(plain, trip) != NO_ID)
            follows[only_next(plain, trip)] = true;
    fputs("trip,vertex,arrival,departure,board,alight\n", out);
    for (int pass = 0; pass < 2; pass++)
        for (TripId first = 0; first < count; first++)
            for (TripId trip = first; trip != NO_ID && !is_written[trip] && follows[first] == pass;
                 trip = only_next(plain, trip)) {
                write_calls(out, plain, trip, first);
                is_written[trip] = true;
            }
}

/* One whose number is the snapshot's too. */
static VertexId draw_vertex(const PlainView *plain, GRand *random)
{
    for (;;) {
        VertexId vertex = (VertexId)g_rand_int_range(random, 0, (int32_t)plain->swapped.count);
        if (plain->swapped.at[vertex] == vertex)
            return vertex;
    }
}

static void write_queries(FILE *out, const void *context)
{
    const PlainView *plain = context;
    g_autoptr(GRand) random = g_rand_new_with_seed(SAMPLE_SEED);
    fputs("source,target,departure\n", out);
    for (int i = 0; plain->swapped.count && i < SAMPLE_QUERIES; i++) {
        fprintf(out, "%u,", draw_vertex(plain, random));
        fprintf(out, "%u,", draw_vertex(plain, random));
        fprintf(out, "%d\n", g_rand_int_range(random, FIRST_RANDOM_DEPARTURE, LAST_RANDOM_DEPARTURE));
    }
}

static void plain_view_init(PlainView *plain, const Network *network)
{
    *plain = (PlainView){network, &network->profile->streets.graph, &network->slice->timetable, {0}, {0}, {0}};
    number_exits(plain);
    const Timetable *timetable = plain->timetable;
    ARRAY_RESIZE(plain->before, timetable->trip_count);
    for (size_t i = 0; i < timetable->next_trips.items.count; i++)
        plain->before.at[timetable->next_trips.items.at[i]]++;
    size_t joined = 0;
    for (TripId trip = 0; trip < timetable->trip_count; trip++)
        joined += only_next(plain, trip) != NO_ID;
    if (has_rules(&timetable->rules) || joined < timetable->next_trips.items.count)
        log_warning(
            "a plain network has no rules for changes and no vehicles that split or join, so its answers may differ");
}

static void plain_view_fini(PlainView *plain)
{
    ARRAY_FREE(plain->swapped);
    ARRAY_FREE(plain->exit_stops);
    ARRAY_FREE(plain->before);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PlainView, plain_view_fini)

static bool write_network(const Network *network, const char *folder, Error *error)
{
    static const struct {
        const char *name;
        TableWriter *write;
    } tables[] = {{"vertices.csv", write_vertices},
                  {"edges.csv", write_edges},
                  {"stop_events.csv", write_stop_events},
                  {"queries.csv", write_queries}};
    if (g_mkdir_with_parents(folder, 0777) != 0)
        return FAIL_ON_FILE(error, "create", folder);
    g_auto(PlainView) plain = {0};
    plain_view_init(&plain, network);
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++) {
        g_autofree char *path = g_build_filename(folder, tables[i].name, NULL);
        if (!table_write(path, tables[i].write, &plain, error))
            return false;
    }
    return true;
}

int export_command(int argc, char **argv)
{
    g_auto(Network) network = NETWORK_DEFAULTS;
    const char *folder = NULL;
    const Flag flags[] = {
        NETWORK_FLAGS(network),
        {"to", "FOLDER", "where to write the tables", .text = &folder, .required = true},
        {0},
    };
    flags_parse(&(Usage){.summary = "Writes one date as a plain network, with sample queries.", .flags = flags}, argc,
                argv);
    Error error;
    if (!network_open(&network, &error) || !write_network(&network, folder, &error))
        return command_failed(&error);
    log_info("wrote %zu vertices and %zu stop events to %s", network.profile->streets.graph.points.count,
             network.slice->timetable.arrivals.count, folder);
    return EXIT_SUCCESS;
}
