#include "shortcuts/extent.h"

#include <string.h>

/* Selecting anew costs about so many times as much as sweeping over the selection once. */
enum { SELECTION_COST = 4 };

void extent_init(Extent *extent, const LaneNetwork *network)
{
    *extent = (Extent){network, .has_route = g_new0(bool, network->timetable->routes.count + 1)};
    selection_init(&extent->selection, &network->sweep, network->sizes.most_steps_down);
}

void extent_fini(Extent *extent)
{
    selection_fini(&extent->selection);
    ARRAY_FREE(extent->ruled_exits);
    g_free(extent->has_route);
}

static void climb_from_exit(Extent *extent, RowId row, uint32_t most_arcs)
{
    if (extent->selection.flags[row] & CLIMBED)
        return;
    selection_climb_from(&extent->selection, row, most_arcs);
    if (!extent->network->has_rules)
        return;
    const LaneSide *side = lane_side_at_row(&extent->network->rules, row);
    if (side->side != NO_ID) {
        ARRAY_PUSH(extent->ruled_exits, extent->network->rules.alighting_at_row.at[row]);
        selection_climb_from(&extent->selection, side->street, most_arcs);
    }
}

/* Candidates come down from the nodes that they climb to, so every batch needs those. */
static void select_anew(Extent *extent)
{
    Selection *selection = &extent->selection;
    selection_clear_down(selection);
    memset(extent->has_route, 0, extent->network->timetable->routes.count);
    extent->route_stops = extent->idle_stops = 0;
    for (size_t i = 0; i < extent->candidate_rows; i++)
        if (sweep_is_node(selection->sweep, selection->climbed.at[i]))
            selection_add_exactly(selection, selection->climbed.at[i]);
}

void extent_begin(Extent *extent, const IdPairs *downstream)
{
    extent->ruled_exits.count = 0;
    selection_clear(&extent->selection);
    for (size_t d = 0; d < downstream->count; d++)
        climb_from_exit(extent, downstream->at[d].to, UINT32_MAX);
    extent->candidate_rows = extent->selection.climbed.count;
}

void extent_add_exit(Extent *extent, RowId row)
{
    climb_from_exit(extent, row, extent->network->sizes.most_arcs_up);
}

void extent_finish(Extent *extent)
{
    selection_list_up_steps(&extent->selection);
    select_anew(extent);
}

void extent_take_all(Extent *extent)
{
    const LaneNetwork *network = extent->network;
    extent_begin(extent, &(IdPairs){0});
    for (RouteStopId at = 0; at < network->timetable->route_stops.count; at++)
        climb_from_exit(extent, network->route_stops.at[at].alight_row, UINT32_MAX);
    for (RowId row = FIRST_NODE_ROW; row < network->sweep.row_count; row++)
        if (sweep_is_node(&network->sweep, row))
            selection_climb_from(&extent->selection, row, UINT32_MAX);
    extent->candidate_rows = extent->selection.climbed.count;
    extent_finish(extent);
    memset(extent->has_route, true, network->timetable->routes.count);
}

void extent_add_route(Extent *extent, RouteId id)
{
    const LaneNetwork *network = extent->network;
    const Route *route = &network->timetable->routes.at[id];
    for (RouteStopId at = route->first_stop; at < route->first_stop + route->stop_count; at++) {
        StopId stop = network->timetable->route_stops.at[at].stop;
        selection_add(&extent->selection, network->sweep.row_of.at[stop]);
        selection_add(&extent->selection, network->sweep.exit_row_of.at[stop]);
    }
    extent->has_route[id] = true;
    extent->route_stops += route->stop_count;
}

void extent_end_batch(Extent *extent, size_t used_stops)
{
    extent->idle_stops += extent->route_stops - MIN(extent->route_stops, 2 * used_stops);
    if (extent->idle_stops > SELECTION_COST * extent->route_stops)
        select_anew(extent);
}
