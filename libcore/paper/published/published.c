#include "paper/published/runs.h"

static void core_network_init(CoreNetwork *network, const Timetable *timetable, const Hierarchy *hierarchy,
                              PublishedOptions options)
{
    size_t nodes = (size_t)hierarchy->core_count + 1, route_stops = timetable->route_stops.count;
    *network = (CoreNetwork){timetable,
                             hierarchy,
                             options,
                             .calls = g_new0(CoreCall, route_stops + 1),
                             .event_nodes = timetable_event_stops(timetable),
                             .buffers = g_new0(Seconds, nodes),
                             .first_visit = g_new0(uint32_t, nodes),
                             .visits = g_new0(RouteStopId, route_stops + 1)};
    for (StopId stop = 0; stop < timetable->buffers.count; stop++)
        network->buffers[hierarchy->node_of.at[stop]] = timetable->buffers.at[stop];
    for (EventId event = 0; event < timetable->arrivals.count; event++)
        network->event_nodes[event] = hierarchy->node_of.at[network->event_nodes[event]];
    for (RouteStopId at = 0; at < route_stops; at++) {
        RouteStop stop = timetable->route_stops.at[at];
        network->calls[at] = (CoreCall){hierarchy->node_of.at[stop.stop], stop.allows};
        network->first_visit[network->calls[at].node] += (stop.allows & CAN_BOARD) != 0;
    }
    counts_to_offsets(network->first_visit, nodes);
    for (RouteStopId at = 0; at < route_stops; at++)
        if (network->calls[at].allows & CAN_BOARD)
            network->visits[--network->first_visit[network->calls[at].node]] = at;
}

static void core_network_fini(CoreNetwork *network)
{
    g_free(network->calls);
    g_free(network->event_nodes);
    g_free(network->buffers);
    g_free(network->first_visit);
    g_free(network->visits);
}

/* Many sources find the same shortcut, so a thread's list is thinned whenever it has doubled. */
static void search_share_of_sources(const CoreNetwork *network, IdPairs *all)
{
    Runs *runs = runs_new(network);
    IdPairs found = {0};
    size_t distinct = network->timetable->arrivals.count;
#pragma omp for schedule(dynamic) nowait
    for (size_t source = 0; source < network->timetable->buffers.count; source += network->options.source_step) {
        runs_from_source(runs, (StopId)source, &found);
        if (found.count > 2 * distinct) {
            id_pairs_sort(&found);
            distinct = MAX(distinct, found.count);
        }
    }
#pragma omp critical(published_shortcuts)
    for (size_t i = 0; i < found.count; i++)
        ARRAY_PUSH(*all, found.at[i]);
    ARRAY_FREE(found);
    runs_free(runs);
}

void published_shortcuts(Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks, PublishedOptions options,
                         int threads)
{
    CoreNetwork network;
    core_network_init(&network, timetable, &walks->hierarchy, options);
    IdPairs all = {0};
#pragma omp parallel num_threads(threads)
    search_share_of_sources(&network, &all);
    core_network_fini(&network);
    shortcuts_from_pairs(shortcuts, &all, timetable);
}
