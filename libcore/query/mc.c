#include "query/mc.h"

/* The queue's items are a walker's time since the departure, and then its index. */
enum { WALKER_BITS = 23 };
_Static_assert((INT64_C(2) * MAX_SECONDS + 1) * MOST_OWN_METRES_PER_HOUR < INT64_C(1) << (63 - WALKER_BITS),
               "an item has 63 bits");

void mc_fini(Mc *mc)
{
    corridor_fini(&mc->corridor);
    for (size_t b = 0; b < mc->bags.count; b++)
        ARRAY_FREE(mc->bags.at[b]);
    void *arrays[] = {mc->results.at, mc->arrivals.at,       mc->bags.at,         mc->filled_bags.at,
                      mc->held_at.at, mc->first_boarder.at,  mc->first_marked.at, mc->marked_routes.at,
                      mc->pending.at, mc->seated_walking.at, mc->boarders.at,     mc->riders.at,
                      mc->walkers.at, mc->traces.at,         mc->queue.at};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_free(arrays[i]);
}

static void forget_all(Indexes *indexes, size_t count)
{
    ARRAY_RESERVE(*indexes, count);
    memset(indexes->at, 0xff, count * sizeof *indexes->at);
}

static void begin(Mc *mc)
{
    const Timetable *timetable = &mc->search->slice->timetable;
    size_t node_count = mc->search->walks.hierarchy.core_count;
    while (mc->filled_bags.count > 0)
        mc->bags.at[mc->filled_bags.at[--mc->filled_bags.count]].count = 0;
    ARRAY_RESIZE(mc->bags, MAX(mc->bags.count, node_count + timetable->rules.alighting.sides.count));
    forget_all(&mc->held_at, node_count);
    forget_all(&mc->first_boarder, timetable->route_stops.count);
    forget_all(&mc->first_marked, timetable->routes.count);
    mc->seated_walking.count = mc->marked_routes.count = mc->boarders.count = mc->walkers.count = 0;
    mc->traces.count = mc->queue.count = mc->arrivals.count = 0;
    while (has_continuations(timetable) && mc->seated_walking.count < timetable->trip_count)
        ARRAY_PUSH(mc->seated_walking, NEVER);
}

/* Rounded up. */
static inline Seconds seconds_of(const Mc *mc, Ticks ticks)
{
    return (Seconds)(mc->second == 1 ? ticks : (ticks + mc->second - 1) / mc->second);
}

static inline Cost cost_at(const Mc *mc, Seconds time, Seconds walking)
{
    return (Cost){(time - mc->search->departure) * mc->second, walking * mc->second};
}

static inline Cost as_bagged(const Mc *mc, Cost cost)
{
    return (Cost){cost.time, mc->keeps_walking ? cost.walking : 0};
}

static inline bool add_to_bag(Mc *mc, uint32_t index, Cost cost)
{
    if (mc->bags.at[index].count == 0)
        ARRAY_PUSH(mc->filled_bags, index);
    return bag_add(&mc->bags.at[index], as_bagged(mc, cost));
}

/* Whether a journey that has come so far can still give a result. */
static inline bool is_worth_going_on(const Mc *mc, Seconds time, Seconds walking)
{
    return time <= mc->deadline && walking <= mc->most_walking && !bag_beats(&mc->arrivals, (Cost){time, walking});
}

static void count_result(Mc *mc, McResult result)
{
    bag_add(&mc->arrivals, (Cost){result.arrival, mc->results_by_walking ? result.walking : 0});
    mc->deadline = MIN(mc->deadline, result.arrival + (mc->results_by_walking ? mc->criteria->slack : -1));
    if (result.arrival <= mc->earliest)
        mc->most_walking = MIN(mc->most_walking, mc->results_by_walking ? result.walking - 1 : -1);
}

static void add_result(Mc *mc, McResult result)
{
    size_t kept = 0;
    for (size_t r = 0; r < mc->results.count; r++) {
        McResult old = mc->results.at[r];
        if (old.trips < result.trips || old.arrival < result.arrival ||
            (mc->results_by_walking && old.walking < result.walking))
            mc->results.at[kept++] = old;
    }
    mc->results.count = kept;
    ARRAY_PUSH(mc->results, result);
    count_result(mc, result);
}

static void mark(Mc *mc, RouteStopId at, Seconds ready, Seconds walking, uint32_t before)
{
    const Search *search = mc->search;
    RouteId id = search->slice->timetable.route_stops.at[at].route;
    const Route *route = &search->slice->timetable.routes.at[id];
    uint32_t end = mc->corridor.trip_ends.at[at], trip = columns_earliest_trip(&search->slice->columns, at, ready, end);
    while (trip < end && fleet_lacks(search_fleet(search), route->first_trip + trip))
        trip++;
    if (trip == end || walking > mc->most_walking)
        return;
    McBoarder boarder = {trip, at - route->first_stop, before, walking, mc->first_boarder.at[at]};
    if (boarder.next != NO_ID && mc->boarders.at[boarder.next].trip == trip) {
        McBoarder *last = &mc->boarders.at[boarder.next];
        boarder.next = last->next;
        *last = walking < last->walking ? boarder : *last;
        return;
    }
    mc->first_boarder.at[at] = (uint32_t)mc->boarders.count;
    ARRAY_PUSH(mc->boarders, boarder);
    if (mc->first_marked.at[id] == NO_ID)
        ARRAY_PUSH(mc->marked_routes, id);
    mc->first_marked.at[id] = MIN(mc->first_marked.at[id], at);
}

/* Whether walking there from the origin is as good. */
static inline bool origin_beats(const Mc *mc, NodeId node, Cost cost)
{
    const Search *search = mc->search;
    bool has_own_streets =
        (search->slice->timetable.is_mirrored ? mc->criteria->last_walks : mc->criteria->first_walks) != NULL;
    Ticks walk = search->from_origin.at[search->walks.node_slots.at[node]] * mc->second;
    return walk <= cost.time && (walk <= cost.walking || !mc->keeps_walking) && !has_own_streets;
}

static inline void reach_node(Mc *mc, const McWalker *walker, NodeId node, Cost cost)
{
    if (cost.time > (mc->corridor.latest.at[node] - mc->search->departure) * mc->second ||
        cost.walking > mc->most_walking * mc->second || origin_beats(mc, node, cost))
        return;
    if (cost.time < walker->free_from ? bag_beats(&mc->bags.at[node], as_bagged(mc, cost))
                                      : !add_to_bag(mc, node, cost))
        return;
    if (mc->budget == 0 || mc->walkers.count >> WALKER_BITS) {
        mc->budget = 0;
        return;
    }
    mc->budget--;
    heap_push_item(&mc->queue, cost.time << WALKER_BITS | (int64_t)mc->walkers.count);
    ARRAY_PUSH(mc->walkers, (McWalker){cost, walker->free_from, node, walker->side, walker->trace, NO_ID});
}

static void alight(Mc *mc, McTrace trace, RouteStopId at, Seconds arrival)
{
    const Search *search = mc->search;
    const Timetable *timetable = &search->slice->timetable;
    uint32_t slot = search->slice->stops.alight_slots.at[at], index = (uint32_t)mc->traces.count;
    if (slot == search->walks.slot_nodes.count)
        return;
    mc->budget -= mc->budget > 0;
    McResult result = {mc->trips, index, arrival + search->last_legs[slot],
                       trace.walking + search->to_destination.at[slot]};
    bool is_result = search->to_destination.at[slot] < search->direct && search->last_legs[slot] < NEVER &&
                     is_worth_going_on(mc, result.arrival, result.walking);
    if (is_result)
        add_result(mc, result);
    StopId stop = timetable->route_stops.at[at].stop;
    size_t walker_count = mc->walkers.count;
    McWalker walker = {.side = side_at(&timetable->rules.alighting, at), .trace = index};
    bool goes_on = mc->trips < mc->criteria->most_trips && search->exit_buffers[stop] < CLOSED;
    if (goes_on && walker.side != NO_ID) {
        goes_on = add_to_bag(mc, search->walks.hierarchy.core_count + walker.side, cost_at(mc, arrival, trace.walking));
        if (goes_on && arrival <= mc->corridor.latest_by_rule.at[walker.side])
            ARRAY_PUSH(mc->walkers,
                       (McWalker){cost_at(mc, arrival, trace.walking), 0, NO_ID, walker.side, index, NO_ID});
        Seconds delay = timetable->rules.alighting.sides.at[walker.side].longest - timetable->buffers.at[stop];
        walker.free_from = cost_at(mc, arrival + search->exit_buffers[stop], 0).time + delay * mc->second;
    }
    if (goes_on)
        reach_node(mc, &walker, walks_exit_node(&search->walks, slot),
                   cost_at(mc, arrival + search->exit_buffers[stop], trace.walking));
    if (is_result || mc->walkers.count > walker_count)
        ARRAY_PUSH(mc->traces, trace);
}

static void add_rider(Mc *mc, McBoarder boarder)
{
    size_t kept = 0;
    for (size_t r = 0; r < mc->riders.count; r++) {
        McBoarder rider = mc->riders.at[r];
        bool is_same_trip = rider.trip == boarder.trip;
        if (rider.trip <= boarder.trip && (rider.walking <= boarder.walking || (!mc->keeps_walking && !is_same_trip)))
            return;
        if (rider.trip < boarder.trip || (mc->keeps_walking && rider.walking < boarder.walking))
            mc->riders.at[kept++] = rider;
    }
    mc->riders.count = kept;
    ARRAY_PUSH(mc->riders, boarder);
}

static void ride_on_seated(Mc *mc, McTrace trace, TripId trip)
{
    const Timetable *timetable = &mc->search->slice->timetable;
    const Route *route = &timetable->routes.at[timetable_route_of_trip(timetable, trip)];
    const Seconds *arrivals = timetable->arrivals.at + route_event(route, trip - route->first_trip, 0);
    trace.through.last_trip = trip;
    for (uint32_t p = 1; p < route->stop_count; p++) {
        if (trip - route->first_trip >= mc->corridor.trip_ends.at[route->first_stop + p - 1] ||
            !is_worth_going_on(mc, arrivals[p], trace.walking))
            return;
        trace.through.ride.alight = p;
        alight(mc, trace, route->first_stop + p, arrivals[p]);
    }
    ARRAY_PUSH(mc->pending, trip);
}

/* For a rider at the end of a route, who could have waited for any later trip too. */
static void stay_seated(Mc *mc, McTrace trace)
{
    Fleet fleet = search_fleet(mc->search);
    const Route *route = &fleet.timetable->routes.at[trace.through.ride.route];
    for (uint32_t trip = mc->corridor.trip_ends.at[route->first_stop + route->stop_count - 1];
         trip-- > trace.through.ride.trip;)
        if (!fleet_lacks(fleet, route->first_trip + trip))
            ARRAY_PUSH(mc->pending, route->first_trip + trip);
    Seconds walking = mc->keeps_walking ? trace.walking : 0;
    while (mc->pending.count > 0) {
        TripId trip = mc->pending.at[--mc->pending.count];
        FOR_EACH_IN_LIST (next, &fleet.timetable->next_trips, trip)
            if (walking < mc->seated_walking.at[next] && !fleet_lacks(fleet, next)) {
                mc->seated_walking.at[next] = walking;
                ride_on_seated(mc, trace, next);
            }
    }
}

static inline McTrace trace_of(RouteId route, McBoarder rider, uint32_t alight)
{
    return (McTrace){{{route, rider.trip, rider.position, alight, false}, NO_ID}, rider.before, rider.walking};
}

static void scan_route(Mc *mc, RouteId id)
{
    const Timetable *timetable = &mc->search->slice->timetable;
    const Route *route = &timetable->routes.at[id];
    mc->riders.count = 0;
    for (RouteStopId at = mc->first_marked.at[id]; at < route->first_stop + route->stop_count; at++) {
        size_t kept = 0;
        for (size_t r = 0; r < mc->riders.count; r++) {
            McBoarder rider = mc->riders.at[r];
            Seconds arrival = timetable->arrivals.at[route_event(route, rider.trip, at - route->first_stop)];
            if (!is_worth_going_on(mc, arrival, rider.walking))
                continue;
            alight(mc, trace_of(id, rider, at - route->first_stop), at, arrival);
            if (rider.trip < mc->corridor.trip_ends.at[at])
                mc->riders.at[kept++] = rider;
        }
        mc->riders.count = kept;
        for (uint32_t b = mc->first_boarder.at[at]; b != NO_ID; b = mc->boarders.at[b].next)
            add_rider(mc, mc->boarders.at[b]);
        mc->first_boarder.at[at] = NO_ID;
    }
    mc->first_marked.at[id] = NO_ID;
    for (size_t r = 0; has_continuations(timetable) && r < mc->riders.count; r++)
        stay_seated(mc, trace_of(id, mc->riders.at[r], 0));
}

static void offer_side(Mc *mc, const McWalker *rider, SideId side, Seconds rule)
{
    const Search *search = mc->search;
    const Rules *rules = &search->slice->timetable.rules;
    Seconds arrival = search->departure + seconds_of(mc, rider->cost.time);
    StopId to = rules->boarding.sides.at[side].stop;
    if (arrival + rule > mc->corridor.latest_to_board.at[side] || search->buffers[to] >= CLOSED ||
        rules_find(rules, rider->side, side) != rule)
        return;
    mc->budget -= mc->budget > 0;
    Changer changer = {mc->criteria->is_slow, search->filter.change_time};
    Seconds walk = pace_seconds(mc->criteria->pace,
                                walks_between_stops(&search->walks, rules->alighting.sides.at[rider->side].stop, to));
    Seconds time = rule_time(rule, walk, changer);
    FOR_EACH_IN_LIST (at, &rules->boarding.route_stops, side)
        if (time < NEVER && (search->slice->timetable.route_stops.at[at].allows & CAN_BOARD))
            mark(mc, at, arrival + time, seconds_of(mc, rider->cost.walking) + rule_walk(rule, walk, changer),
                 rider->trace);
}

static void offer_rules(Mc *mc, const McWalker *rider)
{
    const Rules *rules = &mc->search->slice->timetable.rules;
    const Side *from = &rules->alighting.sides.at[rider->side];
    for (size_t g = 0; g < side_group_count(from); g++)
        for (uint32_t r = rules->alighting.first_rule.at[from->groups[g]];
             r < rules->alighting.first_rule.at[from->groups[g] + 1]; r++) {
            Rule rule = rules->alighting.rules.at[r];
            if (rule.seconds != ORDINARY_CHANGE && rule.seconds != FORBIDDEN_CHANGE)
                FOR_EACH_IN_LIST (side, &rules->boarding.members, rule.other)
                    offer_side(mc, rider, side, rule.seconds);
        }
}

/* Those who passed before were no later. They beat this walker if no side is barred to all who also walked no more. */
static bool passes_held_back(Mc *mc, uint32_t index)
{
    McWalker *walker = &mc->walkers.at[index];
    const Side *sides = mc->search->slice->timetable.rules.alighting.sides.at;
    SideBits barred = {UINT32_MAX, UINT32_MAX};
    for (uint32_t w = mc->held_at.at[walker->node]; w != NO_ID; w = mc->walkers.at[w].next) {
        const McWalker *other = &mc->walkers.at[w];
        if (mc->keeps_walking && other->cost.walking > walker->cost.walking)
            continue;
        barred = (SideBits){barred.stops & sides[other->side].held_back.stops,
                            barred.sides & sides[other->side].held_back.sides};
        if (other->side == walker->side || barred.stops == 0 || barred.sides == 0)
            return false;
    }
    walker->next = mc->held_at.at[walker->node];
    mc->held_at.at[walker->node] = index;
    return true;
}

static void settle(Mc *mc, uint32_t index)
{
    const Search *search = mc->search;
    const Timetable *timetable = &search->slice->timetable;
    McWalker walker = mc->walkers.at[index];
    const Bag *bag = &mc->bags.at[walker.node];
    bool is_held = walker.cost.time < walker.free_from;
    Seconds time = search->departure + seconds_of(mc, walker.cost.time), walking = seconds_of(mc, walker.cost.walking);
    if (!is_worth_going_on(mc, time, walking) ||
        (is_held ? bag_beats(bag, as_bagged(mc, walker.cost)) || !passes_held_back(mc, index)
                 : !bag_holds(bag, as_bagged(mc, walker.cost))))
        return;
    const StopIndex *stops = &search->slice->stops;
    uint32_t slot = search->walks.node_slots.at[walker.node];
    for (uint32_t b = stops->first_boardable.at[slot]; b < stops->first_boardable.at[slot + 1]; b++) {
        RouteStopId at = stops->boardable.at[b];
        if (!is_held ||
            rules_find(&timetable->rules, walker.side, side_at(&timetable->rules.boarding, at)) == ORDINARY_CHANGE)
            mark(mc, at, time + search->buffers[timetable->route_stops.at[at].stop], walking, walker.trace);
    }
    const Core *core = &search->walks.hierarchy.core;
    for (EdgeId e = core->first_edge.at[walker.node]; e < core->first_edge.at[walker.node + 1]; e++) {
        Ticks ticks = core->edges.at[e].seconds * mc->walked_second;
        reach_node(mc, &walker, core->edges.at[e].head, (Cost){walker.cost.time + ticks, walker.cost.walking + ticks});
    }
}

static void change(Mc *mc)
{
    mc->boarders.count = 0;
    for (size_t w = 0; has_rules(&mc->search->slice->timetable.rules) && w < mc->walkers.count && mc->budget > 0; w++)
        if (mc->walkers.at[w].node == NO_ID)
            offer_rules(mc, &mc->walkers.at[w]);
    while (mc->queue.count > 0 && mc->budget > 0)
        settle(mc, (uint32_t)(heap_pop_item(&mc->queue) & ((1 << WALKER_BITS) - 1)));
    for (size_t w = 0; has_rules(&mc->search->slice->timetable.rules) && w < mc->walkers.count; w++)
        if (mc->walkers.at[w].node != NO_ID)
            mc->held_at.at[mc->walkers.at[w].node] = NO_ID;
    mc->walkers.count = 0;
}

bool mc_search(Mc *mc)
{
    const Search *search = mc->search;
    const Slice *slice = search->slice;
    begin(mc);
    for (size_t r = 0; r < mc->results.count; r++)
        count_result(mc, mc->results.at[r]);
    for (RouteStopId at = 0; at < slice->timetable.route_stops.count; at++) {
        uint32_t slot = slice->stops.board_slots.at[at];
        if (mc->corridor.trip_ends.at[at] > 0 && search->from_origin.at[slot] < search->direct)
            mark(mc, at, search->departure + search->first_legs[slot], search->from_origin.at[slot], NO_ID);
    }
    mc->budget -= MIN(mc->budget, slice->timetable.route_stops.count);
    for (mc->trips = 1; mc->marked_routes.count > 0 && mc->trips <= mc->criteria->most_trips && mc->budget > 0;
         mc->trips++) {
        while (mc->marked_routes.count > 0 && mc->budget > 0)
            scan_route(mc, mc->marked_routes.at[--mc->marked_routes.count]);
        change(mc);
    }
    return mc->budget > 0;
}
