#include "query/core_walk.h"

void core_walk_fini(CoreWalk *walk)
{
    round_labels_fini(&walk->labels);
    goal_fini(&walk->goal);
    ARRAY_FREE(walk->ready);
    ARRAY_FREE(walk->queue.items);
    ARRAY_FREE(walk->held);
    ARRAY_FREE(walk->riders);
    ARRAY_FREE(walk->steps);
    ARRAY_FREE(walk->passes);
    ARRAY_FREE(walk->passers);
}

size_t core_walk_bytes(const CoreWalk *walk)
{
    return ARRAY_BYTES(walk->labels.items) + goal_bytes(&walk->goal) + ARRAY_BYTES(walk->ready) +
           ARRAY_BYTES(walk->queue.items) + ARRAY_BYTES(walk->held) + ARRAY_BYTES(walk->riders) +
           ARRAY_BYTES(walk->steps) + ARRAY_BYTES(walk->passes) + ARRAY_BYTES(walk->passers);
}

static uint32_t core_count(const CoreWalk *walk)
{
    return walk->search->walks.hierarchy.core_count;
}

static const Rules *rules_of(const CoreWalk *walk)
{
    return &walk->search->slice->timetable.rules;
}

void core_walk_begin(CoreWalk *walk, const Search *search, const Seconds *last_legs)
{
    const Walks *walks = &search->walks;
    walk->search = search;
    walk->alight_slots = search->slice->stops.alight_slots.at;
    walk->exit_nodes = walks->exit_nodes.count > 0 ? walks->exit_nodes.at : walks->slot_nodes.at;
    walk->ban_slot = (uint32_t)walks->slot_of.count;
    goal_set(&walk->goal, &search->slice->core_bounds, walks, last_legs, search->direct);
    size_t length = core_count(walk) + rules_of(walk)->alighting.sides.count + rules_of(walk)->boarding.sides.count;
    if (has_rules(rules_of(walk)))
        ARRAY_RESIZE(walk->passers, core_count(walk));
    memset(round_labels_reset(&walk->labels, length, search->keeps_labels), 0xff, length * sizeof(uint32_t));
}

void core_walk_begin_round(CoreWalk *walk, uint32_t trips)
{
    walk->row = round_labels_row(&walk->labels, trips);
    for (size_t s = 0; s < walk->steps.count; s++)
        walk->passers.at[walk->steps.at[s].to].last = 0;
    time_queue_reset(&walk->queue, walk->search->departure);
    walk->held.count = walk->riders.count = walk->riders_offered = walk->steps.count = walk->passes.count = 0;
}

/* Whether a time at a node may lead to a better arrival, and beats walking there from the origin. */
static inline bool is_of_use(const CoreWalk *walk, NodeId node, Seconds time)
{
    const Search *search = walk->search;
    return time + walk->goal.to_go.at[node] < walk->best &&
           time - search->departure < search->from_origin.at[search->walks.node_slots.at[node]];
}

static inline bool is_news(const CoreWalk *walk, NodeId node, Seconds time)
{
    return label_at(time) < walk->row[node] && is_of_use(walk, node, time);
}

static inline void set_label(CoreWalk *walk, uint32_t index, Seconds time)
{
    round_labels_lower(&walk->labels, walk->row + index, label_at(time));
}

static inline void bring_rider(CoreWalk *walk, uint32_t rider, NodeId node, Seconds time)
{
    if (time >= walk->riders.at[rider].free_from) {
        core_walk_reach(walk, node, time, walk->riders.at[rider].trace);
    } else if (is_news(walk, node, time)) {
        heap_push(&walk->held, time, (uint32_t)walk->steps.count);
        ARRAY_PUSH(walk->steps, (IdPair){rider, node});
    }
}

bool core_walk_add_rider(CoreWalk *walk, SideId side, NodeId node, Seconds arrival, uint32_t trace)
{
    const Side *from = &rules_of(walk)->alighting.sides.at[side];
    Seconds exit_buffer = walk->search->exit_buffers[from->stop];
    if (exit_buffer >= CLOSED || label_at(arrival) >= walk->row[core_count(walk) + side])
        return false;
    set_label(walk, core_count(walk) + side, arrival);
    Seconds free_from = arrival + exit_buffer + from->longest - walk->search->slice->timetable.buffers.at[from->stop];
    ARRAY_PUSH(walk->riders, (RuledRider){side, arrival, free_from, trace});
    bring_rider(walk, (uint32_t)walk->riders.count - 1, node, arrival + exit_buffer);
    return true;
}

/* Whether nobody has come to the same side sooner since. */
static bool is_first_at_side(const CoreWalk *walk, const RuledRider *rider)
{
    return walk->row[core_count(walk) + rider->side] == label_at(rider->arrival);
}

static void offer_side(CoreWalk *walk, const RuledRider *rider, SideId side, Seconds rule)
{
    const Search *search = walk->search;
    const Rules *rules = rules_of(walk);
    StopId from = rules->alighting.sides.at[rider->side].stop, to = rules->boarding.sides.at[side].stop;
    uint32_t label = core_count(walk) + (uint32_t)rules->alighting.sides.count + side;
    NodeId node = search->walks.slot_nodes.at[search->walks.slot_of.at[to]];
    if (label_at(rider->arrival + rule) >= walk->row[label] || search->buffers[to] >= CLOSED ||
        !is_news(walk, node, rider->arrival + rule - search->buffers[to]) ||
        rules_find(rules, rider->side, side) != rule)
        return;
    Changer changer = search_changer(search);
    Seconds own_walk = changer.is_slow || changer.reserve > 0 ? walks_between_stops(&search->walks, from, to) : NEVER;
    Seconds ready = rider->arrival + rule_time(rule, own_walk, changer);
    if (ready >= walk->best || label_at(ready) >= walk->row[label])
        return;
    set_label(walk, label, ready);
    FOR_EACH_IN_LIST (at, &rules->boarding.route_stops, side)
        if (search->slice->timetable.route_stops.at[at].allows & CAN_BOARD)
            ARRAY_PUSH(walk->ready, (Ready){at, ready, rider->trace});
}

static void offer_rules(CoreWalk *walk, const RuledRider *rider)
{
    const Sides *sides = &rules_of(walk)->alighting;
    const Side *from = &sides->sides.at[rider->side];
    for (size_t g = 0; g < side_group_count(from); g++)
        for (uint32_t r = sides->first_rule.at[from->groups[g]]; r < sides->first_rule.at[from->groups[g] + 1]; r++) {
            Rule rule = sides->rules.at[r];
            if (rule.seconds != ORDINARY_CHANGE && rule.seconds != FORBIDDEN_CHANGE &&
                rider->arrival + rule.seconds < walk->best)
                FOR_EACH_IN_LIST (side, &rules_of(walk)->boarding.members, rule.other)
                    offer_side(walk, rider, side, rule.seconds);
        }
}

/* `held_by` is the side whose rules may still hold the rider back, or NO_ID. */
static inline void board_at_node(CoreWalk *walk, NodeId node, Seconds time, uint32_t trace, SideId held_by)
{
    const Search *search = walk->search;
    const StopIndex *stops = &search->slice->stops;
    const Timetable *timetable = &search->slice->timetable;
    uint32_t slot = search->walks.node_slots.at[node];
    for (uint32_t b = stops->first_boardable.at[slot]; b < stops->first_boardable.at[slot + 1]; b++) {
        RouteStopId at = stops->boardable.at[b];
        if (held_by == NO_ID ||
            rules_find(&timetable->rules, held_by, side_at(&timetable->rules.boarding, at)) == ORDINARY_CHANGE)
            ARRAY_PUSH(walk->ready, (Ready){at, time + search->buffers[timetable->route_stops.at[at].stop], trace});
    }
}

static void walk_freely(CoreWalk *walk, Seconds until)
{
    const Core *core = &walk->search->walks.hierarchy.core;
    for (QueuedNode item; time_queue_pop(&walk->queue, until, &item);) {
        if (label_at(item.time) != walk->row[item.node] || !is_of_use(walk, item.node, item.time))
            continue;
        board_at_node(walk, item.node, item.time, item.trace, NO_ID);
        const Edge *end = core->edges.at + core->first_edge.at[item.node + 1];
        for (const Edge *edge = core->edges.at + core->first_edge.at[item.node]; edge < end; edge++)
            core_walk_reach(walk, edge->head, item.time + edge->seconds, item.trace);
    }
}

/* False if the rider has been here. */
static bool pass_node(CoreWalk *walk, uint32_t rider, NodeId node, Seconds time)
{
    Passers *passers = &walk->passers.at[node];
    for (uint32_t pass = passers->last; pass != 0; pass = walk->passes.at[pass - 1].to)
        if (walk->passes.at[pass - 1].from == rider)
            return false;
    SideBits bits = rules_of(walk)->alighting.sides.at[walk->riders.at[rider].side].held_back;
    if (passers->last != 0)
        bits = (SideBits){bits.stops & passers->held_back.stops, bits.sides & passers->held_back.sides};
    ARRAY_PUSH(walk->passes, (IdPair){rider, passers->last});
    *passers = (Passers){bits, (uint32_t)walk->passes.count};
    if (bits.stops == 0 || bits.sides == 0)
        set_label(walk, node, time);
    return true;
}

static void take_step(CoreWalk *walk, IdPair step, Seconds time)
{
    const Core *core = &walk->search->walks.hierarchy.core;
    const RuledRider *rider = &walk->riders.at[step.from];
    if (!is_news(walk, step.to, time) || !is_first_at_side(walk, rider) || !pass_node(walk, step.from, step.to, time))
        return;
    board_at_node(walk, step.to, time, rider->trace, rider->side);
    for (EdgeId e = core->first_edge.at[step.to]; e < core->first_edge.at[step.to + 1]; e++)
        if (core->edges.at[e].seconds <= MAX_SECONDS - time)
            bring_rider(walk, step.from, core->edges.at[e].head, time + core->edges.at[e].seconds);
}

/* The free riders go first, since their labels turn most of the others away. */
Readies core_walk_until(CoreWalk *walk, Seconds time)
{
    walk->ready.count = 0;
    walk_freely(walk, time);
    if (walk->riders.count == 0)
        return (Readies){walk->ready.at, walk->ready.count};
    while (walk->held.count > 0 && heap_least_key(&walk->held) <= time) {
        HeapItem item = heap_pop(&walk->held);
        take_step(walk, walk->steps.at[item.id], item.key);
    }
    walk_freely(walk, time);
    for (; walk->riders_offered < walk->riders.count; walk->riders_offered++)
        if (is_first_at_side(walk, &walk->riders.at[walk->riders_offered]))
            offer_rules(walk, &walk->riders.at[walk->riders_offered]);
    return (Readies){walk->ready.at, walk->ready.count};
}
