/* The walks between the two trips of a batch, for batch_kernel.c. */
#pragma once

#include "shortcuts/rules_lanes.h"

/* With no rules, riders on foot walk along with the others. */
static void set_out_on_foot(const Batch *batch)
{
    LaneSearch *search = batch->search;
    for (uint32_t source = 0; source < search->cluster.source_count; source++) {
        Row *row = search->first + search->network->sweep.row_of.at[search->cluster.sources[source]];
        Lanes old = lanes_load(row);
        lanes_store(row, lanes_select(lanes_equal(batch->sources, lanes_splat((int32_t)source)),
                                      lanes_min(old, batch->starts), old));
    }
}

/* The sweeps have let candidates win their ties with riders on foot. */
static void settle_plain_stops(const Batch *batch, const RowId *rows, size_t count)
{
    const Row *first = batch->search->first;
    RowId *held = batch->search->held;
    size_t held_count = 0;
    Lanes witness = batch->witness;
    for (size_t i = 0; i < count; i++) {
        held[held_count] = rows[i];
        held_count += mask_any(is_candidate(lanes_load(first + rows[i]), witness));
    }
    for (size_t i = 0; i < held_count; i++) { /* this thins out the list in place */
        RowId row = held[i];
        put_boarding_labels(batch, row, or_on_foot(batch, lanes_load(first + row), arrivals_on_foot(batch, row)));
    }
}

/* Takes the steps that have been selected since the last time. */
LANES_INLINE void sweep_down(LaneSearch *search)
{
    take_steps(search->first, &search->extent->selection.down, search->steps_taken);
    search->steps_taken = search->extent->selection.down.count;
}

/* Likewise from the streets to the sides. */
static void settle_sides(const Batch *batch)
{
    LaneSearch *search = batch->search;
    const LaneNetwork *network = search->network;
    Lanes round_a_rule = lanes_add(lanes_add(batch->departures, batch->reliefs), lanes_splat(network->rules.longest));
    const RowId *rows = search->extent->selection.stops.at;
    const uint32_t *stop_at_row = network->sweep.stop_at_row.at;
    size_t end = search->extent->selection.stops.count;
    for (size_t i = search->stops_settled; i < end; i++) {
        RowId ahead = rows[MIN(i + STOPS_AHEAD, end - 1)];
        __builtin_prefetch(&network->rules.stops.at[stop_at_row[ahead]]);
        __builtin_prefetch(search->walks + ahead);
        __builtin_prefetch(search->first + ahead);
        __builtin_prefetch(search->limits + ahead);
        settle_stop(batch, &network->rules.stops.at[stop_at_row[rows[i]]], round_a_rule);
    }
    search->stops_settled = end;
}

/* Whether a candidate leads at a node, and a rider who walks there from the source may not be as well off. */
LANES_INLINE bool candidate_leads(const Batch *batch, RowId row)
{
    Lanes labels = lanes_load(batch->search->first + row);
    if (!mask_any(is_candidate(labels, batch->witness)))
        return false;
    Lanes unbound = lanes_add(batch->starts, lanes_splat(batch->search->network->rules.longest));
    Lanes too_late = lanes_min(lanes_max(arrivals_on_foot(batch, row), unbound), batch->end);
    return mask_any(
        mask_and(is_candidate(labels, batch->witness), lanes_less(lanes_or(labels, batch->witness), too_late)));
}

/* Walks from the first trips, and widens the selection until no candidate leads at its edge. Lists the routes that
 * candidates may board. */
static void walk_between_trips(const Batch *batch)
{
    LaneSearch *search = batch->search;
    Selection *selection = &search->extent->selection;
    take_steps(search->first, &selection->up, 0);
    search->steps_taken = search->stops_settled = search->held_count = 0;
    size_t seen = 0, kept = 0;
    do {
        sweep_down(search);
        for (size_t settled = selection->edge.count; seen < settled; seen++) {
            RowId row = selection->edge.at[seen];
            if (selection->left_out[row] == 0)
                continue;
            selection->edge.at[kept++] = row;
            if (candidate_leads(batch, row))
                FOR_EACH_ARC (arc, &selection->sweep->down, row)
                    selection_add_exactly(selection, arc->row);
        }
    } while (search->steps_taken < selection->down.count);
    selection->edge.count = kept;
    if (search->network->has_rules)
        settle_sides(batch);
    else
        settle_plain_stops(batch, selection->exact_stops.at, selection->exact_stops.count);
    for (size_t i = 0; i < search->held_count; i++)
        FOR_EACH_IN_LIST (route, &search->network->boarding_routes, search->held[i])
            search->progress[route] = LISTED;
}

/* Makes the labels with at most one trip final at all stops of a route. */
LANES_INLINE void settle_route(const Batch *batch, RouteId route)
{
    if (batch->search->extent->has_route[route])
        return;
    extent_add_route(batch->search->extent, route);
    sweep_down(batch->search);
    if (batch->search->network->has_rules)
        settle_sides(batch);
}
