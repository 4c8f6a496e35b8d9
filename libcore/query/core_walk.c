#include "query/core_walk.h"

/* ARRAY_RESERVE for so many more, without a call if they fit. */
#define MAKE_ROOM(array, more)                                                                                         \
    ((array).count + (more) <= (array).capacity ? (array).at : ARRAY_RESERVE(array, (array).count + (more)))

void core_walk_fini(CoreWalk *walk)
{
    round_labels_fini(&walk->labels);
    goal_fini(&walk->goal);
    ARRAY_FREE(walk->ready);
    ARRAY_FREE(walk->offers);
    ARRAY_FREE(walk->settled);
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
           ARRAY_BYTES(walk->offers) + ARRAY_BYTES(walk->settled) + ARRAY_BYTES(walk->queue.items) +
           ARRAY_BYTES(walk->held) + ARRAY_BYTES(walk->riders) + ARRAY_BYTES(walk->steps) + ARRAY_BYTES(walk->passes) +
           ARRAY_BYTES(walk->passers);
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
    walk->offers.count = walk->held.count = walk->riders.count = walk->riders_offered = walk->steps.count =
        walk->passes.count = 0;
}

/* Whether a time at a node may lead to a better arrival, and beats walking there from the origin. */
static inline bool is_of_use(const CoreWalk *walk, NodeId node, Seconds time)
{
    const Search *search = walk->search;
    return (time + walk->goal.to_go.at[node] < walk->best) &
           (time - search->departure < search->from_origin.at[search->walks.node_slots.at[node]]);
}

static inline bool is_news(const CoreWalk *walk, NodeId node, Seconds time)
{
    return label_at(time) < walk->row[node] && is_of_use(walk, node, time);
}

static inline void set_label(CoreWalk *walk, uint32_t index, Seconds time)
{
    round_labels_lower(&walk->labels, walk->row + index, label_at(time));
}

/* Lowers a node's label and counts the offer if it is news. The processor cannot guess that, so this and the loops over
 * free riders below write each item first and then count it or not. */
static inline size_t offer(uint32_t *row, Walker *place, Walker walker)
{
    uint32_t label = label_at(walker.time), old = row[walker.node];
    row[walker.node] = MIN(label, old);
    *place = walker;
    return label < old;
}

static inline void reach_node(CoreWalk *walk, Walker walker)
{
    Walker *offers = MAKE_ROOM(walk->offers, 1);
    walk->offers.count += offer(walk->row, offers + walk->offers.count, walker);
}

static inline void bring_rider(CoreWalk *walk, uint32_t rider, NodeId node, Seconds time)
{
    if (time >= walk->riders.at[rider].free_from) {
        reach_node(walk, (Walker){node, time, walk->riders.at[rider].trace});
    } else if (is_news(walk, node, time)) {
        heap_push(&walk->held, time + walk->goal.to_go.at[node], (uint32_t)walk->steps.count);
        ARRAY_PUSH(walk->steps, (IdPair){rider, node});
    }
}

static void add_rider(CoreWalk *walk, SideId side, NodeId node, Seconds arrival, uint32_t trace)
{
    const Side *from = &rules_of(walk)->alighting.sides.at[side];
    Seconds exit_buffer = walk->search->exit_buffers[from->stop];
    if (exit_buffer >= CLOSED || arrival + walk->goal.to_go.at[node] >= walk->best ||
        label_at(arrival) >= walk->row[core_count(walk) + side])
        return;
    set_label(walk, core_count(walk) + side, arrival);
    Seconds free_from = arrival + exit_buffer + from->longest - walk->search->slice->timetable.buffers.at[from->stop];
    ARRAY_PUSH(walk->riders, (RuledRider){side, arrival, free_from, trace});
    bring_rider(walk, (uint32_t)walk->riders.count - 1, node, arrival + exit_buffer);
}

void core_walk_alight(CoreWalk *walk, const RideEnd *ends, size_t count, uint32_t trace)
{
    const Search *search = walk->search;
    const RouteStop *route_stops = search->slice->timetable.route_stops.at;
    const uint32_t *slots = search->slice->stops.alight_slots.at;
    const NodeId *nodes = walks_exit_nodes(&search->walks);
    const Sides *sides = &rules_of(walk)->alighting;
    const Seconds *buffers = search->exit_buffers;
    uint32_t *row = walk->row;
    Walker *offers = MAKE_ROOM(walk->offers, count);
    size_t offer_count = walk->offers.count;
    for (uint32_t e = 0; e < count; e++)
        if (side_at(sides, ends[e].at) == NO_ID)
            offer_count += offer(
                row, offers + offer_count,
                (Walker){nodes[slots[ends[e].at]], ends[e].arrival + buffers[route_stops[ends[e].at].stop], trace + e});
    walk->offers.count = offer_count;
    for (uint32_t e = 0; has_rules(rules_of(walk)) && e < count; e++)
        if (side_at(sides, ends[e].at) != NO_ID)
            add_rider(walk, side_at(sides, ends[e].at), nodes[slots[ends[e].at]], ends[e].arrival, trace + e);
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
    const Lists *lists = &rules->boarding.route_stops;
    for (const RouteStopId *at = lists->items.at + lists->first.at[side];
         at < lists->items.at + lists->first.at[side + 1]; at++)
        if (search->slice->timetable.route_stops.at[*at].allows & CAN_BOARD)
            ARRAY_PUSH(walk->ready, (Ready){at, at + 1, ready, rider->trace});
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

/* Also where a rule asks for no more than the buffer: if riders close this node, its direct offer is turned away. */
static void board_if_allowed(CoreWalk *walk, const RuledRider *rider, NodeId node, Seconds time)
{
    const Search *search = walk->search;
    const StopIndex *stops = &search->slice->stops;
    const Timetable *timetable = &search->slice->timetable;
    uint32_t slot = search->walks.node_slots.at[node];
    for (uint32_t b = stops->first_boardable.at[slot]; b < stops->first_boardable.at[slot + 1]; b++) {
        RouteStopId at = stops->boardable.at[b];
        StopId stop = timetable->route_stops.at[at].stop;
        if (rules_find(&timetable->rules, rider->side, side_at(&timetable->rules.boarding, at)) <=
            timetable->buffers.at[stop])
            ARRAY_PUSH(walk->ready, (Ready){stops->boardable.at + b, stops->boardable.at + b + 1,
                                            time + search->buffers[stop], rider->trace});
    }
}

static void board_settled(CoreWalk *walk)
{
    const Search *search = walk->search;
    const uint32_t *first = search->slice->stops.first_boardable.at, *boardable = search->slice->stops.boardable.at;
    const RouteStop *route_stops = search->slice->timetable.route_stops.at;
    const uint32_t *node_slots = search->walks.node_slots.at, *row = walk->row;
    Ready *ready = MAKE_ROOM(walk->ready, walk->settled.count);
    size_t count = walk->ready.count;
    for (size_t s = 0; s < walk->settled.count; s++) {
        Walker walker = walk->settled.at[s];
        uint32_t begin = first[node_slots[walker.node]], end = first[node_slots[walker.node] + 1];
        if (label_at(walker.time) == row[walker.node] && begin < end)
            ready[count++] = (Ready){boardable + begin, boardable + end,
                                     walker.time + search->buffers[route_stops[boardable[begin]].stop], walker.trace};
    }
    walk->ready.count = count;
    walk->settled.count = 0;
}

/* A useless offer leaves its label, which turns the later ones away. */
static void queue_offers(CoreWalk *walk)
{
    const Walker *offers = walk->offers.at;
    for (size_t o = 0; walk->labels.by_round && o < walk->offers.count; o++)
        round_labels_lower(&walk->labels, walk->row + offers[o].node, walk->row[offers[o].node]);
    QueuedNode *items = MAKE_ROOM(walk->queue.items, walk->offers.count);
    size_t first = walk->queue.items.count, end = first;
    for (size_t o = 0; o < walk->offers.count; o++) {
        Walker walker = offers[o];
        items[end] = (QueuedNode){walker.node, walker.time + walk->goal.to_go.at[walker.node], walker.trace, 0};
        bool is_useful = is_of_use(walk, walker.node, walker.time);
        end += (label_at(walker.time) == walk->row[walker.node]) & (walker.time <= MAX_SECONDS) & is_useful;
    }
    walk->offers.count = 0;
    walk->queue.items.count = end;
    while (first < end)
        time_queue_link(&walk->queue, (uint32_t)++first);
}

/* `number` is that of the bucket's first item. */
static void settle_bucket(CoreWalk *walk, uint32_t number)
{
    const Core *core = &walk->search->walks.hierarchy.core;
    uint32_t *row = walk->row;
    Walker *settled = MAKE_ROOM(walk->settled, walk->queue.items.count);
    size_t first = walk->settled.count, end = first;
    while (number != 0) {
        QueuedNode item = walk->queue.items.at[number - 1];
        Seconds time = item.key - walk->goal.to_go.at[item.node];
        settled[end] = (Walker){item.node, time, item.trace};
        end += (label_at(time) == row[item.node]) & (item.key < walk->best);
        number = item.next;
    }
    walk->settled.count = end;
    for (size_t s = first; s < end; s++) {
        Walker from = settled[s];
        const Edge *edge = core->edges.at + core->first_edge.at[from.node],
                   *last = core->edges.at + core->first_edge.at[from.node + 1];
        Walker *offers = MAKE_ROOM(walk->offers, (size_t)(last - edge));
        size_t count = walk->offers.count;
        for (; edge < last; edge++)
            count += offer(row, offers + count, (Walker){edge->head, from.time + edge->seconds, from.trace});
        walk->offers.count = count;
    }
}

static void walk_freely(CoreWalk *walk, Seconds until)
{
    queue_offers(walk);
    for (uint32_t number; (number = time_queue_take(&walk->queue, until)) != 0; queue_offers(walk))
        settle_bucket(walk, number);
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

static void take_step(CoreWalk *walk, IdPair step, Seconds prospect)
{
    Seconds time = prospect - walk->goal.to_go.at[step.to];
    const Core *core = &walk->search->walks.hierarchy.core;
    const RuledRider *rider = &walk->riders.at[step.from];
    if (!is_news(walk, step.to, time) || !is_first_at_side(walk, rider) || !pass_node(walk, step.from, step.to, time))
        return;
    board_if_allowed(walk, rider, step.to, time);
    for (EdgeId e = core->first_edge.at[step.to]; e < core->first_edge.at[step.to + 1]; e++)
        if (core->edges.at[e].seconds <= MAX_SECONDS - time)
            bring_rider(walk, step.from, core->edges.at[e].head, time + core->edges.at[e].seconds);
}

Seconds core_walk_prospect(CoreWalk *walk)
{
    queue_offers(walk);
    Seconds prospect =
        walk->riders_offered < walk->riders.count ? walk->search->departure : time_queue_least(&walk->queue);
    return walk->held.count > 0 ? MIN(prospect, heap_least_key(&walk->held)) : prospect;
}

/* The free riders go first, since their labels turn most of the others away. */
Readies core_walk_until(CoreWalk *walk, Seconds prospect)
{
    walk->ready.count = 0;
    walk_freely(walk, prospect);
    while (walk->held.count > 0 && heap_least_key(&walk->held) <= prospect) {
        HeapItem item = heap_pop(&walk->held);
        take_step(walk, walk->steps.at[item.id], item.key);
    }
    if (walk->offers.count > 0)
        walk_freely(walk, prospect);
    board_settled(walk);
    for (; walk->riders_offered < walk->riders.count; walk->riders_offered++)
        if (is_first_at_side(walk, &walk->riders.at[walk->riders_offered]))
            offer_rules(walk, &walk->riders.at[walk->riders_offered]);
    return (Readies){walk->ready.at, walk->ready.count};
}
