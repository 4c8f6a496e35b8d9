#include "shortcuts/lane_network.h"

#include "base/scratch.h"
#include "shortcuts/clusters.h"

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
        LaneStop converted = {alight_row(network, at), board_row(network, at), arrivals, departures, 0, 0};
        Label spared = timetable->first_boarding_is_free ? scaled(scale, timetable->exit_buffers.at[stop.stop]) : 0;
        network->widest_margin = MAX(network->widest_margin, spared);
        if (!network->has_rules)
            converted.ease = converted.margin = spared;
        else if (converted.alight_row != SPARE_ROW)
            converted.margin = lane_side_at_row(&network->rules, converted.alight_row)->slack;
        ARRAY_PUSH(network->route_stops, converted);
    }
    ARRAY_RESIZE(network->route_stops, network->route_stops.count + STOPS_AHEAD);
    schema_free(&columns_schema, &columns);
}

static void list_routes(LaneNetwork *network)
{
    const Timetable *timetable = network->timetable;
    IdPairs boarding = {0}, alighting = {0};
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++) {
        RouteStop stop = timetable->route_stops.at[at];
        if (stop.allows & CAN_BOARD)
            ARRAY_PUSH(boarding, (IdPair){network->route_stops.at[at].board_row, stop.route});
        if (stop.allows & CAN_ALIGHT)
            ARRAY_PUSH(alighting, (IdPair){network->route_stops.at[at].alight_row, stop.route});
    }
    lists_from_pairs(&network->boarding_routes, network->sweep.row_count, &boarding);
    lists_from_pairs(&network->alighting_routes, network->sweep.row_count, &alighting);
    while (route_rank(network, (RouteId)timetable->routes.count) > network->scale.witness)
        network->rank_shift++;
}

void lane_network_init(LaneNetwork *network, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes)
{
    *network =
        (LaneNetwork){.timetable = timetable, .sizes = sizes, .scale = find_scale(timetable, sizes.most_tag_bits)};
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
    sweep_init(&network->sweep, &network->walks, served, side_rows, &network->scale);
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        ARRAY_PUSH(network->hops, timetable_hop_to(timetable, at));
    network->has_rules = has_rules(&timetable->rules);
    network->rules = (LaneRules){
        .timetable = timetable, .walks = &network->walks, .scale = &network->scale, .sweep = &network->sweep};
    if (network->has_rules)
        lane_rules_init(&network->rules, network->hops.at, sizes.most_rule_steps);
    convert_route_stops(network);
    list_routes(network);
    clusters_build(&network->clusters, timetable, walks);
    onward_build(&network->onward, timetable);
}

void lane_network_fini(LaneNetwork *network)
{
    sweep_fini(&network->sweep);
    ARRAY_FREE(network->times);
    ARRAY_FREE(network->route_stops);
    ARRAY_FREE(network->hops);
    schema_free(&lists_schema, &network->boarding_routes);
    schema_free(&lists_schema, &network->alighting_routes);
    schema_free(&lists_schema, &network->clusters);
    lane_rules_fini(&network->rules);
    schema_free(&onward_schema, &network->onward);
}

size_t cluster_size(const LaneNetwork *network, size_t cluster)
{
    size_t size = 0;
    FOR_EACH_IN_LIST (at, &network->clusters, cluster)
        size += network->timetable->routes.at[network->timetable->route_stops.at[at].route].trip_count;
    return size;
}
