/* What all runs of a cluster share: the walks from its stops, and where a first trip is worth boarding. */
#include <string.h>

#include "shortcuts/sweep_lanes.h"

/* Why a route has a stretch. */
enum { IS_NEAR = 1, IS_BRANCH = 2 };

/* Flags the heads of a row's arcs, unless it is too far. */
LANES_INLINE bool walk_on(const LaneSearch *search, const RowArcs *arcs, RowId row, Label longest)
{
    bool *is_walked = search->is_walked;
    if (!mask_any(lanes_at_most(lanes_load(search->walks + row), lanes_splat(longest))))
        return false;
    FOR_EACH_ARC (arc, arcs, row)
        is_walked[arc->row] = true;
    return true;
}

static void walk_up(LaneSearch *search, Label longest)
{
    const Sweep *sweep = &search->network->sweep;
    Row *rows = search->walks;
    for (const bool *flag = search->is_walked + sweep->row_count;
         (flag = memrchr(search->is_walked, true, (size_t)(flag - search->is_walked)));) {
        RowId row = (RowId)(flag - search->is_walked);
        Lanes walks = lanes_load(rows + row);
        if (walk_on(search, &sweep->up, row, longest))
            FOR_EACH_ARC (arc, &sweep->up, row)
                lanes_store(rows + arc->row,
                            lanes_min(lanes_load(rows + arc->row), lanes_add(walks, lanes_splat(arc->cost))));
    }
}

static void walk_down(LaneSearch *search, Label longest)
{
    const Sweep *sweep = &search->network->sweep;
    for (RowId row = FIRST_NODE_ROW; row < sweep->row_count; row++) {
        if (!search->is_walked[row])
            continue;
        for (uint32_t s = sweep->first_step.at[row]; s < sweep->first_step.at[row + 1]; s++)
            take_step(search->walks, &sweep->down_steps.at[s]);
        walk_on(search, &sweep->down, row, longest);
        ARRAY_PUSH(search->walked, row);
    }
}

/* Whoever changed to the source might be held back at another side, as long as its rules say. */
static void walk_to_sides(LaneSearch *search, RowId street)
{
    const LaneRules *rules = &search->network->rules;
    const RuledStop *stop = &rules->stops.at[rules->sweep->stop_at_row.at[street]];
    Lanes walks = lanes_load(search->walks + street);
    for (uint32_t i = stop->first_boarding; i < stop->boarding_end; i++) {
        const LaneSide *side = &rules->boarding.sides.at[i];
        lanes_store(search->walks + side->row, lanes_max(walks, lanes_splat(side->delay)));
        ARRAY_PUSH(search->walked, side->row);
    }
    if (stop->plain_row != EMPTY_ROW && stop->plain_row != street) {
        lanes_store(search->walks + stop->plain_row, walks);
        ARRAY_PUSH(search->walked, stop->plain_row);
    }
}

/* These walks are only those of witnesses, so they may end somewhere: at twice the way to the farthest first route. */
static void walk_from_sources(LaneSearch *search)
{
    const LaneNetwork *network = search->network;
    const Sweep *sweep = &network->sweep;
    Seconds seconds = network->sizes.longest_first_walk;
    Label longest = MIN(scaled_or_none(&network->scale, seconds_add(seconds, seconds)), NO_LABEL - 1);
    clear_rows(search->walks, search->walked.at, search->walked.count);
    search->walked.count = 0;
    memset(search->is_walked, false, sweep->row_count);
    for (uint32_t source = 0; source < search->cluster.source_count; source++) {
        RowId row = sweep->row_of.at[search->cluster.sources[source]];
        search->walks[row].lane[source] = 0;
        search->is_walked[row] = true;
    }
    walk_up(search, longest);
    walk_down(search, longest);
    for (size_t i = 0, streets = search->walked.count; network->has_rules && i < streets; i++)
        if (sweep->stop_at_row.at[search->walked.at[i]] != NO_ID)
            walk_to_sides(search, search->walked.at[i]);
}

/* Seconds from leaving each source to being ready to board, or NEVER. */
LANES_INLINE Lanes seconds_to_board(const LaneSearch *search, RouteStopId at)
{
    const LaneNetwork *network = search->network;
    Lanes walks = lanes_load(search->walks + network->route_stops.at[at].board_row);
    Seconds buffer = network->timetable->buffers.at[network->timetable->route_stops.at[at].stop];
    Lanes seconds = lanes_add(lanes_shift_right(walks, network->scale.tag_bits), lanes_splat(buffer));
    return lanes_select(lanes_less(walks, lanes_splat(NO_LABEL)), seconds, lanes_splat(NEVER));
}

static bool is_own(const LaneSearch *search, RouteStopId at)
{
    return bsearch(&at, search->cluster.departures, search->cluster.departure_count, sizeof at, compare_uint32) != NULL;
}

/* Leaves out a stop if every trip that can be caught there can be caught at the stop before or after it too. That can
 * only lose a witness, which costs a spare shortcut at worst. */
static void add_stretch(LaneSearch *search, RouteId id)
{
    const LaneNetwork *network = search->network;
    const Route *route = &network->timetable->routes.at[id];
    Stretch stretch = {id, (uint32_t)search->boardings.count, .last_start = -1,
                       .is_branch = search->nearness[id] & IS_BRANCH};
    Lanes before = lanes_splat(NEVER), here = seconds_to_board(search, route->first_stop);
    RouteStopId end = route->first_stop + (search->nearness[id] & IS_NEAR ? route->stop_count - 1U : 0);
    for (RouteStopId at = route->first_stop; at < end; at++) {
        const LaneStop *stop = &network->route_stops.at[at];
        Lanes after = seconds_to_board(search, at + 1), walks = lanes_load(search->walks + stop->board_row);
        Mask useful = mask_and(lanes_less(lanes_add(here, lanes_splat(network->hops.at[at + 1].least_ride)), after),
                               lanes_at_most(here, lanes_add(before, lanes_splat(network->hops.at[at].longest_gap))));
        const Row *street = search->walks + network->sweep.row_of.at[network->timetable->route_stops.at[at].stop];
        bool is_source = stop->board_row != EMPTY_ROW && mask_any(lanes_equal(lanes_load(street), lanes_splat(0)));
        before = here;
        here = after;
        if (!is_source && !mask_any(useful))
            continue;
        Label last_start = network->times.at[stop->departures.first + route->trip_count - 1] + stop->departures.shift -
                           (is_source ? 0 : lanes_least(walks));
        if (last_start < 0)
            continue;
        Seconds buffer = network->timetable->buffers.at[network->timetable->route_stops.at[at].stop];
        Boarding boarding = {.at = at,
                             .row = stop->board_row,
                             .departures = stop->departures,
                             .buffer = scaled(&network->scale, buffer),
                             .is_own = is_source && is_own(search, at)};
        ARRAY_PUSH(search->boardings, boarding);
        stretch.last_start = MAX(stretch.last_start, last_start);
        stretch.is_own |= boarding.is_own;
    }
    stretch.boarding_end = (uint32_t)search->boardings.count;
    if (stretch.first_boarding < stretch.boarding_end || stretch.is_branch)
        ARRAY_PUSH(search->stretches, stretch);
}

static void mark_near_route(LaneSearch *search, RouteId route)
{
    const Onward *onward = &search->network->onward;
    if (!(search->nearness[route] & IS_NEAR) && has_branches(onward, route))
        for (uint32_t b = onward->first_branch.at[route]; b < onward->first_branch.at[route + 1]; b++)
            search->nearness[onward->branches.at[b].route] |= IS_BRANCH;
    search->nearness[route] |= IS_NEAR;
}

/* A walk that is a little longer than those to so many of the near rows. All of theirs are shorter than `bound`. */
static Label walk_to_nearest(const LaneSearch *search, size_t wanted, Label bound)
{
    enum { RING_BITS = 8 };
    uint32_t counts[1 << RING_BITS] = {0}, ring = 0, shift = g_bit_storage((gulong)bound >> RING_BITS);
    for (size_t i = 0; i < search->near.count; i++)
        counts[search->near.at[i].cost >> shift]++;
    for (size_t count = 0; count < wanted && ring < G_N_ELEMENTS(counts); ring++)
        count += counts[ring];
    return (Label)(ring << shift);
}

/* A town has many stops near by, and in the country one must walk farther to find as good a trip. */
static void mark_near_routes(LaneSearch *search)
{
    const LaneNetwork *network = search->network;
    memset(search->nearness, 0, network->timetable->routes.count);
    for (size_t d = 0; d < search->cluster.departure_count; d++)
        mark_near_route(search, network->timetable->route_stops.at[search->cluster.departures[d]].route);
    Label bound = scaled_or_none(&network->scale, network->sizes.longest_first_walk);
    search->near.count = 0;
    for (size_t i = 0; i < search->walked.count; i++) {
        RowId row = search->walked.at[i];
        Lanes walks = lanes_load(search->walks + row);
        if (mask_any(lanes_less(walks, lanes_splat(bound))) && list_length(&network->boarding_routes, row) > 0)
            ARRAY_PUSH(search->near, (RowArc){row, lanes_least(walks)});
    }
    Label longest = walk_to_nearest(search, network->sizes.most_first_stops, bound);
    for (size_t i = 0; i < search->near.count; i++)
        if (search->near.at[i].cost < longest)
            FOR_EACH_IN_LIST (route, &network->boarding_routes, search->near.at[i].row)
                mark_near_route(search, route);
}

void KERNEL(find_stretches)(LaneSearch *search)
{
    walk_from_sources(search);
    mark_near_routes(search);
    search->stretches.count = search->boardings.count = 0;
    for (RouteId route = 0; route < search->network->timetable->routes.count; route++)
        if (search->nearness[route])
            add_stretch(search, route);
}
