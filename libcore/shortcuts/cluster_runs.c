#include "shortcuts/cluster_runs.h"

/* The stop's place among the sources, to which it is added if it is new. */
static uint32_t source_at(ClusterRuns *cluster, StopId stop)
{
    uint32_t source = 0;
    while (source < cluster->source_count && cluster->sources[source] != stop)
        source++;
    cluster->sources[source] = stop;
    cluster->source_count = MAX(cluster->source_count, source + 1);
    return source;
}

/* Trips that leave a side at the same time share a run. */
static void add_run(ClusterRuns *cluster, Run run)
{
    uint64_t hash = ((uint64_t)run.row << 32 | (uint32_t)run.departure) * 0x9e3779b97f4a7c15U;
    size_t last = cluster->table.count - 1, place = hash >> 32 & last;
    for (; cluster->table.at[place] != 0; place = (place + 1) & last) {
        Run *other = &cluster->runs.at[cluster->table.at[place] - 1];
        if (other->departure == run.departure && other->row == run.row) {
            other->branches = true;
            return;
        }
    }
    ARRAY_PUSH(cluster->runs, run);
    cluster->table.at[place] = (uint32_t)cluster->runs.count;
}

static void add_departure(ClusterRuns *cluster, const LaneNetwork *network, RouteStopId at, uint32_t trip)
{
    const Timetable *timetable = network->timetable;
    RouteStop stop = timetable->route_stops.at[at];
    const Route *route = &timetable->routes.at[stop.route];
    Seconds departure = timetable->departures.at[route_event(route, trip, at - route->first_stop)];
    if (network->filter.picks && !network->filter.picks(network->filter.context, stop.stop, departure))
        return;
    Run run = {departure, source_at(cluster, stop.stop), network->route_stops.at[at].board_row,
               .branches = has_branches(&network->onward, stop.route)};
    if (network->has_rules)
        run.slack = lane_side_at(&network->rules.boarding, &timetable->rules.boarding, timetable, at)->slack;
    add_run(cluster, run);
}

static void add_stops_after(ClusterRuns *cluster, const LaneNetwork *network, RouteStopId at)
{
    const Timetable *timetable = network->timetable;
    const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
    for (RouteStopId later = at + 1; later < route->first_stop + route->stop_count; later++)
        if (timetable->route_stops.at[later].allows & CAN_ALIGHT)
            ARRAY_PUSH(cluster->downstream, (IdPair){network->walks.slot_of.at[timetable->route_stops.at[later].stop],
                                                     network->route_stops.at[later].alight_row});
}

/* Takes the cluster's departures on one route. */
static void add_route(ClusterRuns *cluster, const LaneNetwork *network, const RouteStopId *departures, size_t count)
{
    const Route *routes = network->timetable->routes.at;
    RouteId route = network->timetable->route_stops.at[departures[0]].route;
    for (uint32_t trip = 0; trip < routes[route].trip_count; trip++)
        for (size_t d = 0; d < count; d++)
            add_departure(cluster, network, departures[d], trip);
    add_stops_after(cluster, network, departures[0]);
    if (has_branches(&network->onward, route))
        for (uint32_t b = network->onward.first_branch.at[route]; b < network->onward.first_branch.at[route + 1]; b++)
            add_stops_after(cluster, network, routes[network->onward.branches.at[b].route].first_stop);
}

void cluster_runs_list(ClusterRuns *cluster, const LaneNetwork *network, size_t index)
{
    const RouteStop *stops = network->timetable->route_stops.at;
    const RouteStopId *departures = network->clusters.items.at + network->clusters.first.at[index];
    size_t count = list_length(&network->clusters, index);
    cluster->departures = departures;
    cluster->departure_count = count;
    cluster->runs.count = cluster->downstream.count = cluster->table.count = cluster->source_count = 0;
    ARRAY_RESIZE(cluster->table, (size_t)2 << g_bit_storage(cluster_size(network, index)));
    for (size_t begin = 0, end = 1; begin < count; begin = end++) {
        while (end < count && stops[departures[end]].route == stops[departures[begin]].route)
            end++;
        add_route(cluster, network, departures + begin, end - begin);
    }
    id_pairs_sort(&cluster->downstream);
}

void cluster_runs_fini(ClusterRuns *cluster)
{
    ARRAY_FREE(cluster->runs);
    ARRAY_FREE(cluster->downstream);
    ARRAY_FREE(cluster->table);
}
