/* ultractl export: one date and profile as a plain network, so that other programs get the same problem. */
#include "base/geo.h"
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

static void write_vertices(FILE *out, const void *context)
{
    const Network *network = context;
    const Graph *graph = &network->profile->streets.graph;
    fputs("vertex,lat,lon,stop_id,buffer\n", out);
    for (VertexId vertex = 0; vertex < graph->points.count; vertex++) {
        UltraPosition position = position_of_point(graph->points.at[vertex]);
        bool is_stop = vertex < graph->stop_count;
        fprintf(out, "%u,%.7f,%.7f,", vertex, position.lat, position.lon);
        if (is_stop)
            write_stop_id(out, &network->snapshot->catalog, vertex);
        fprintf(out, ",%d\n", is_stop ? network->slice->timetable.buffers.at[vertex] : 0);
    }
}

static void write_edges(FILE *out, const void *context)
{
    const Graph *graph = &((const Network *)context)->profile->streets.graph;
    fputs("from,to,seconds\n", out);
    for (VertexId vertex = 0; vertex < graph->points.count; vertex++)
        for (EdgeId edge = graph->first_edge.at[vertex]; edge < graph->first_edge.at[vertex + 1]; edge++)
            fprintf(out, "%u,%u,%d\n", vertex, graph->edges.at[edge].head, graph->edges.at[edge].seconds);
}

static void write_trip(FILE *out, const Timetable *timetable, const Route *route, uint32_t trip)
{
    for (uint32_t position = 0; position < route->stop_count; position++) {
        const RouteStop *at = &timetable->route_stops.at[route->first_stop + position];
        EventId event = route_event(route, trip, position);
        fprintf(out, "%u,%u,%d,%d,%d,%d\n", route->first_trip + trip, at->stop, timetable->arrivals.at[event],
                timetable->departures.at[event], !!(at->allows & CAN_BOARD), !!(at->allows & CAN_ALIGHT));
    }
}

static void write_stop_events(FILE *out, const void *context)
{
    const Timetable *timetable = &((const Network *)context)->slice->timetable;
    fputs("trip,vertex,arrival,departure,board,alight\n", out);
    for (RouteId route = 0; route < timetable->routes.count; route++)
        for (uint32_t trip = 0; trip < timetable->routes.at[route].trip_count; trip++)
            write_trip(out, timetable, &timetable->routes.at[route], trip);
}

static void write_queries(FILE *out, const void *context)
{
    int32_t vertex_count = (int32_t)((const Network *)context)->profile->streets.graph.points.count;
    g_autoptr(GRand) random = g_rand_new_with_seed(SAMPLE_SEED);
    fputs("source,target,departure\n", out);
    for (int i = 0; vertex_count && i < SAMPLE_QUERIES; i++) {
        fprintf(out, "%d,", g_rand_int_range(random, 0, vertex_count));
        fprintf(out, "%d,", g_rand_int_range(random, 0, vertex_count));
        fprintf(out, "%d\n", g_rand_int_range(random, FIRST_RANDOM_DEPARTURE, LAST_RANDOM_DEPARTURE));
    }
}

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
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++) {
        g_autofree char *path = g_build_filename(folder, tables[i].name, NULL);
        if (!table_write(path, tables[i].write, network, error))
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
    const Timetable *timetable = &network.slice->timetable;
    if (has_rules(&timetable->rules) || has_continuations(timetable) || network.profile->streets.graph.exits.count > 0)
        log_warning("a plain network has no rules for changes, no staying on board and no exits from stops, so its answers may differ");
    log_info("wrote %zu vertices and %zu stop events to %s", network.profile->streets.graph.points.count,
             network.slice->timetable.arrivals.count, folder);
    return EXIT_SUCCESS;
}
