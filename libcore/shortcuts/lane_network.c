#include "shortcuts/lane_network.h"

#include "base/scratch.h"

_Static_assert(4 * MAX_SECONDS + 1 < 1 << (LABEL_BITS - 1), "the longest span leaves room for a tag");

static Scale find_scale(const Timetable *timetable, uint32_t most_tag_bits)
{
    TimeSpan span = timetable_span(timetable);
    Seconds buffer = 0, exit_buffer = 0;
    for (StopId stop = 0; stop < timetable->buffers.count; stop++) {
        buffer = MAX(buffer, timetable->buffers.at[stop]);
        exit_buffer = MAX(exit_buffer, timetable->exit_buffers.at[stop]);
    }
    Scale scale = {.origin = span.first - buffer, .span = span.last - span.first + buffer + exit_buffer};
    scale.tag_bits = MIN(most_tag_bits, LABEL_BITS - g_bit_storage((gulong)scale.span + 1));
    scale.witness = (1 << scale.tag_bits) - 1;
    return scale;
}

static RowId alight_row(const LaneNetwork *network, RouteStopId at)
{
    const Timetable *timetable = network->timetable;
    if (!(timetable->route_stops.at[at].allows & CAN_ALIGHT))
        return SPARE_ROW;
    return network->has_rules ? lane_side_at(&network->rules.alighting, &timetable->rules.alighting, timetable, at)->row
                              : network->sweep.exit_row_of.at[timetable->route_stops.at[at].stop];
}

static RowId board_row(const LaneNetwork *network, RouteStopId at)
{
    const Timetable *timetable = network->timetable;
    if (!(timetable->route_stops.at[at].allows & CAN_BOARD))
        return EMPTY_ROW;
    return network->has_rules ? lane_side_at(&network->rules.boarding, &timetable->rules.boarding, timetable, at)->row
                              : network->sweep.row_of.at[timetable->route_stops.at[at].stop];
}

static void convert_route_stops(LaneNetwork *network)
{
    const Timetable *timetable = network->timetable;
    const Scale *scale = &network->scale;
    Columns columns;
    columns_build(&columns, timetable);
    for (size_t i = 0; i < columns.times.count; i++) {
        Seconds time = columns.times.at[i];
        ARRAY_PUSH(network->times, time == NEVER || time == -NEVER ? time : scaled(scale, time));
    }
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++) {
        RouteStop stop = timetable->route_stops.at[at];
        Column arrivals = columns.arrivals.at[at], departures = columns.departures.at[at];
        arrivals.shift = witness_at(scale, arrivals.shift + timetable->exit_buffers.at[stop.stop]);
        departures.shift = witness_at(scale, departures.shift - timetable->buffers.at[stop.stop]);
        ARRAY_PUSH(network->route_stops,
                   (LaneStop){alight_row(network, at), board_row(network, at), arrivals, departures});
    }
    ARRAY_RESIZE(network->route_stops, network->route_stops.count + STOPS_AHEAD);
    schema_free(&columns_schema, &columns);
}

static void list_districts(LaneNetwork *network)
{
    const Timetable *timetable = network->timetable;
    Lists *districts = &network->districts_of_route, *routes = &network->routes_of_district;
    size_t part_count = sweep_part_count(&network->sweep);
    g_autofree RouteId *listed_for = SCRATCH_NEW(RouteId, part_count); /* 1 + the latest route */
    ARRAY_RESIZE(routes->first, part_count + 1);
    ARRAY_PUSH(districts->first, 0);
    for (RouteId r = 0; r < timetable->routes.count; r++) {
        const Route *route = &timetable->routes.at[r];
        for (RouteStopId at = route->first_stop; at < route->first_stop + route->stop_count; at++) {
            PartId district = network->sweep.district_of.at[timetable->route_stops.at[at].stop];
            if (listed_for[district] != r + 1) {
                listed_for[district] = r + 1;
                ARRAY_PUSH(districts->items, district);
                routes->first.at[district]++;
            }
        }
        ARRAY_PUSH(districts->first, (uint32_t)districts->items.count);
    }
    /* Each list is filled from its end, which leaves `first` at its start. */
    counts_to_offsets(routes->first.at, routes->first.count);
    ARRAY_RESIZE(routes->items, districts->items.count);
    for (RouteId r = 0; r < timetable->routes.count; r++)
        for (uint32_t i = districts->first.at[r]; i < districts->first.at[r + 1]; i++)
            routes->items.at[--routes->first.at[districts->items.at[i]]] = r;
}

void lane_network_init(LaneNetwork *network, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes)
{
    *network = (LaneNetwork){.timetable = timetable, .scale = find_scale(timetable, sizes.most_tag_bits)};
    g_autofree bool *served = SCRATCH_NEW(bool, timetable->buffers.count + 1);
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        served[timetable->route_stops.at[at].stop] = true;
    /* A live timetable keeps the sides of the calls that it has lost. */
    for (SideId side = 0; side < timetable->rules.alighting.sides.count; side++)
        served[timetable->rules.alighting.sides.at[side].stop] = true;
    for (SideId side = 0; side < timetable->rules.boarding.sides.count; side++)
        served[timetable->rules.boarding.sides.at[side].stop] = true;
    network->walks = timetable->is_mirrored ? walks_reversed(walks) : *walks;
    g_autofree uint32_t *side_rows = lane_rules_count_rows(timetable);
    sweep_init(&network->sweep, &network->walks, served, side_rows, &network->scale, sizes.stops_per_district);
    for (size_t s = 0; s < network->sweep.row_stops.count; s++) {
        Seconds exit_buffer = timetable->exit_buffers.at[network->sweep.row_stops.at[s]];
        ARRAY_PUSH(network->margins, timetable->first_boarding_is_free ? scaled(&network->scale, exit_buffer) : 0);
        network->widest_margin = MAX(network->widest_margin, network->margins.at[s]);
    }
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        ARRAY_PUSH(network->hops, timetable_hop_to(timetable, at));
    network->has_rules = has_rules(&timetable->rules);
    network->rules = (LaneRules){
        .timetable = timetable, .walks = &network->walks, .scale = &network->scale, .sweep = &network->sweep};
    if (network->has_rules)
        lane_rules_init(&network->rules, network->hops.at, sizes.most_rule_steps);
    convert_route_stops(network);
    list_districts(network);
    onward_build(&network->onward, timetable);
    ARRAY_RESIZE(network->is_branch, timetable->routes.count);
    for (size_t b = 0; b < network->onward.branches.count; b++)
        network->is_branch.at[network->onward.branches.at[b].route] = true;
}

void lane_network_fini(LaneNetwork *network)
{
    sweep_fini(&network->sweep);
    ARRAY_FREE(network->times);
    ARRAY_FREE(network->route_stops);
    ARRAY_FREE(network->hops);
    ARRAY_FREE(network->margins);
    schema_free(&lists_schema, &network->districts_of_route);
    schema_free(&lists_schema, &network->routes_of_district);
    lane_rules_fini(&network->rules);
    schema_free(&onward_schema, &network->onward);
    ARRAY_FREE(network->is_branch);
}
