#include "shortcuts/lane_search.h"

static Row *rows_new(size_t count)
{
    return g_aligned_alloc0(count, sizeof(Row), alignof(Row));
}

static Layer layer_new(const Sweep *sweep)
{
    Layer layer = {rows_new(sweep_row_count(sweep)), g_new0(uint8_t, sweep_part_count(sweep))};
    for (int lane = 0; lane < LANES; lane++)
        layer.rows[EMPTY_ROW].lane[lane] = NO_LABEL;
    return layer;
}

static void layer_free(Layer layer)
{
    g_aligned_free(layer.rows);
    g_free(layer.flags);
}

LaneSearch *lane_search_new(const LaneNetwork *network)
{
    LaneSearch *search = g_new0(LaneSearch, 1);
    search->network = network;
    search->walks = layer_new(&network->sweep);
    search->first = layer_new(&network->sweep);
    search->second = layer_new(&network->sweep);
    search->events = rows_new(sweep_row_count(&network->sweep));
    search->limits = network->has_rules ? rows_new(sweep_row_count(&network->sweep)) : search->first.rows;
    size_t alight_rows = MAX(network->sweep.stop_rows.count, network->rules.alighting.sides.count);
    size_t most_tags = MIN((size_t)network->scale.witness, 2 * alight_rows) + 1;
    search->tagged_events = rows_new(most_tags);
    search->is_listed = g_new0(bool, network->timetable->routes.count + 1);
    search->routes_to_scan = g_new0(RouteId, network->timetable->routes.count + 1);
    search->contested = g_new0(ContestedStop, alight_rows + 1);
    search->contested_labels = rows_new(alight_rows + 1);
    search->seated = g_aligned_alloc0(network->onward.first_branch.count, sizeof(Seated), alignof(Seated));
    search->has_seated = g_new0(bool, network->timetable->routes.count + 1);
    ruled_candidates_init(&search->ruled, &network->rules, most_tags);
    return search;
}

void lane_search_free(LaneSearch *search)
{
    if (search->network->has_rules)
        g_aligned_free(search->limits);
    layer_free(search->walks);
    layer_free(search->first);
    layer_free(search->second);
    g_aligned_free(search->events);
    g_aligned_free(search->tagged_events);
    g_free(search->is_listed);
    g_free(search->routes_to_scan);
    g_free(search->contested);
    g_aligned_free(search->contested_labels);
    g_aligned_free(search->seated);
    g_free(search->has_seated);
    ruled_candidates_fini(&search->ruled);
    ARRAY_FREE(search->runs);
    ARRAY_FREE(search->stretches);
    ARRAY_FREE(search->boardings);
    ARRAY_FREE(search->downstream);
    ARRAY_FREE(search->found);
    g_free(search);
}

static int by_departure(const void *one, const void *other)
{
    const Run *a = one, *b = other;
    return a->departure != b->departure ? COMPARE(a->departure, b->departure) : COMPARE(a->row, b->row);
}

static void add_stops_after(LaneSearch *search, RouteStopId at)
{
    const Timetable *timetable = search->network->timetable;
    const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
    for (RouteStopId later = at + 1; later < route->first_stop + route->stop_count; later++)
        if (timetable->route_stops.at[later].allows & CAN_ALIGHT)
            ARRAY_PUSH(search->downstream, search->network->route_stops.at[later].alight_row);
}

static void add_departures(LaneSearch *search, RouteStopId at, uint32_t source)
{
    const LaneNetwork *network = search->network;
    const Timetable *timetable = network->timetable;
    RouteId id = timetable->route_stops.at[at].route;
    const Route *route = &timetable->routes.at[id];
    Run run = {
        .source = source, .row = network->route_stops.at[at].board_row, .branches = has_branches(&network->onward, id)};
    if (network->has_rules)
        run.slack = lane_side_at(&network->rules.boarding, &timetable->rules.boarding, timetable, at)->slack;
    for (uint32_t trip = 0; trip < route->trip_count; trip++) {
        run.departure = timetable->departures.at[route_event(route, trip, at - route->first_stop)];
        if (!network->filter.picks ||
            network->filter.picks(network->filter.context, search->sources[source], run.departure))
            ARRAY_PUSH(search->runs, run);
    }
    add_stops_after(search, at);
    if (has_branches(&network->onward, id))
        for (uint32_t b = network->onward.first_branch.at[id]; b < network->onward.first_branch.at[id + 1]; b++)
            add_stops_after(search, timetable->routes.at[network->onward.branches.at[b].route].first_stop);
}

static void list_runs(LaneSearch *search)
{
    search->runs.count = search->downstream.count = 0;
    for (size_t b = 0; b < search->boardings.count; b++)
        for (uint32_t source = 0; source < search->source_count; source++)
            if (search->network->timetable->route_stops.at[search->boardings.at[b]].stop == search->sources[source])
                add_departures(search, search->boardings.at[b], source);
    ARRAY_SORT(search->runs, by_departure);
    size_t kept = 0;
    for (size_t r = 0; r < search->runs.count; r++)
        if (kept > 0 && by_departure(&search->runs.at[kept - 1], &search->runs.at[r]) == 0)
            search->runs.at[kept - 1].branches = true;
        else
            search->runs.at[kept++] = search->runs.at[r];
    search->runs.count = kept;
    ARRAY_SORT_DISTINCT(search->downstream, compare_uint32);
}

void lane_search_run(LaneSearch *search, size_t cluster)
{
    const Sweep *sweep = &search->network->sweep;
    search->sources = sweep->stops.at + cluster * LANES;
    search->source_count = (uint32_t)MIN(LANES, sweep->stops.count - cluster * LANES);
    search->found.count = 0;
    KERNEL_PICK(find_stretches)(search);
    list_runs(search);
    if (search->network->has_rules)
        ruled_candidates_begin_cluster(&search->ruled, search->downstream.at, search->downstream.count);
    BatchKernel *search_batch = KERNEL_PICK(search_batch);
    for (size_t run = 0; run < search->runs.count; run += LANES)
        search_batch(search, search->runs.at + run, MIN(LANES, search->runs.count - run));
}
