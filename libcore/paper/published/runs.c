/* Lines 2 to 5 of Algorithm 1: all that is done once for a source. */
#include "paper/published/state.h"

static void round_init(Round *round, size_t node_count, size_t route_stop_count)
{
    *round = (Round){
        g_new(Mark, node_count), g_new(uint32_t, route_stop_count),
        .queue = {g_new(int64_t, node_count + QUEUE_FAN), g_new(NodeId, node_count), g_new(uint32_t, node_count), 0}};
}

static void round_fini(Round *round)
{
    g_free(round->labels);
    g_free(round->riding);
    g_free(round->queue.keys);
    g_free(round->queue.nodes);
    g_free(round->queue.place_of);
}

static void round_clear(Round *round, const CoreNetwork *network)
{
    const Timetable *timetable = network->timetable;
    for (NodeId node = 0; node < network->hierarchy->core_count; node++) {
        round->labels[node] = mark_at(NEVER);
        round->queue.place_of[node] = 0;
    }
    for (size_t place = 0; place < (size_t)network->hierarchy->core_count + QUEUE_FAN; place++)
        round->queue.keys[place] = INT64_MAX;
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        round->riding[at] = timetable->routes.at[timetable->route_stops.at[at].route].trip_count;
    round->queue.count = 0;
}

Runs *runs_new(const CoreNetwork *network)
{
    size_t nodes = (size_t)network->hierarchy->core_count + 1, routes = network->timetable->routes.count + 1,
           route_stops = network->timetable->route_stops.count + 1;
    Runs *runs = g_new(Runs, 1);
    *runs = (Runs){.network = network,
                   .known = g_new0(Nodes, nodes),
                   .walks = g_new(Seconds, nodes),
                   .leads = g_new(Seconds, nodes),
                   .is_source = g_new(bool, nodes),
                   .due = g_new(Seconds, routes),
                   .is_updated = g_new(bool, nodes),
                   .reaches = g_new0(Reach, routes),
                   .transfers = g_new0(SharedTransfer, MAX(nodes, route_stops)),
                   .transfer_of = g_new0(uint32_t, nodes)};
    ARRAY_RESERVE(runs->updated, nodes);
    round_init(&runs->first, nodes, route_stops);
    round_init(&runs->second, nodes, route_stops);
    return runs;
}

void runs_free(Runs *runs)
{
    for (NodeId node = 0; node < runs->network->hierarchy->core_count; node++)
        ARRAY_FREE(runs->known[node]);
    round_fini(&runs->first);
    round_fini(&runs->second);
    void *arrays[] = {runs->known,   runs->walks,     runs->leads,       runs->is_source,
                      runs->due,     runs->starts.at, runs->is_updated,  runs->updated.at,
                      runs->reaches, runs->transfers, runs->transfer_of, runs->ends.at};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_free(arrays[i]);
    g_free(runs);
}

/* Sets `times` for the nodes within `most` seconds, and leaves the queue empty. */
static void walk_from(Runs *runs, const Core *core, NodeId source, Seconds most, Seconds *times)
{
    NodeQueue *queue = &runs->first.queue;
    for (NodeId node = 0; node < runs->network->hierarchy->core_count; node++)
        times[node] = node == source ? 0 : NEVER;
    node_queue_lower(queue, source, 0);
    while (queue->count > 0) {
        NodeId node = node_queue_pop(queue);
        for (EdgeId e = core->first_edge.at[node]; e < core->first_edge.at[node + 1]; e++) {
            Edge edge = core->edges.at[e];
            Seconds time = times[node] + edge.seconds;
            if (time <= most && time < times[edge.head]) {
                times[edge.head] = time;
                node_queue_lower(queue, edge.head, time);
            }
        }
    }
}

/* Stops with one buffer and no time between them, either way, are one source, which the first of them stands for. */
static bool merge_sources(Runs *runs, StopId source)
{
    const Hierarchy *hierarchy = runs->network->hierarchy;
    const Timetable *timetable = runs->network->timetable;
    Seconds *back = runs->leads;
    walk_from(runs, &hierarchy->core, hierarchy->node_of.at[source], NEVER, runs->walks);
    walk_from(runs, &hierarchy->reversed_core, hierarchy->node_of.at[source], 0, back);
    memset(runs->is_source, 0, hierarchy->core_count * sizeof(bool));
    for (StopId stop = 0; stop < timetable->buffers.count; stop++) {
        NodeId node = hierarchy->node_of.at[stop];
        runs->is_source[node] =
            runs->walks[node] == 0 && back[node] == 0 && timetable->buffers.at[stop] == timetable->buffers.at[source];
        if (runs->is_source[node] && stop < source)
            return false;
    }
    return true;
}

/* Where first boardings are free, a witness must serve both those who change at the source and those who set out
 * there. So it starts at the departure, and is spared only as much of a buffer as the source has. */
static void set_leads(Runs *runs, StopId source)
{
    const CoreNetwork *network = runs->network;
    Seconds relief = network->timetable->buffers.at[source] - timetable_first_buffer(network->timetable, source);
    for (NodeId node = 0; node < network->hierarchy->core_count; node++)
        runs->leads[node] = seconds_add(runs->walks[node], MAX(0, network->buffers[node] - relief));
}

static int latest_first(const void *one, const void *other)
{
    return COMPARE(*(const Seconds *)other, *(const Seconds *)one);
}

static void collect_starts(Runs *runs)
{
    const CoreNetwork *network = runs->network;
    const Timetable *timetable = network->timetable;
    runs->starts.count = 0;
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++) {
        CoreCall call = network->calls[at];
        if (!runs->is_source[call.node] || !(call.allows & CAN_BOARD))
            continue;
        const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
        for (uint32_t trip = 0; trip < route->trip_count; trip++)
            ARRAY_PUSH(runs->starts, timetable->departures.at[route_event(route, trip, at - route->first_stop)] -
                                         runs->leads[call.node]);
    }
    ARRAY_SORT_DISTINCT(runs->starts, latest_first);
}

void runs_from_source(Runs *runs, StopId source, IdPairs *found)
{
    const CoreNetwork *network = runs->network;
    round_clear(&runs->first, network);
    round_clear(&runs->second, network);
    if (!merge_sources(runs, source))
        return;
    set_leads(runs, source);
    collect_starts(runs);
    memset(runs->is_updated, 0, network->hierarchy->core_count * sizeof(bool));
    runs->updated.count = 0;
    for (RouteId route = 0; route < network->timetable->routes.count; route++)
        runs->due[route] = NEVER;
    runs->found = found;
    for (size_t run = 0; run < runs->starts.count; run++)
        run_at(runs, runs->starts.at[run]);
}
