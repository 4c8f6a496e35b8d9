#include "query/core_bounds.h"

#include "base/heap.h"
#include "base/scratch.h"

enum { LEAST_BYTES = 4 << 10, MOST_ROWS = 512, MOST_SHIFT = 31 };

/* Two bounds add up without overflow. */
enum { LONGEST_BOUND = INT16_MAX };

/* Limits the work for one destination. The stops that are then left count as if they were everywhere. */
enum { MOST_ROWS_PER_GOAL = 64 };

const Schema core_bounds_schema = SCHEMA(VALUE_FIELD(CoreBounds, shift), ARRAY_FIELD(CoreBounds, rows));

/* A way from one point to another. The points are the core's nodes, then the rules' alighting and boarding groups. */
typedef struct {
    uint32_t to, from;
    Seconds seconds;
} Link;

typedef struct {
    const Timetable *timetable;
    const Walks *walks;
    ARRAY(Link) links;
    Indexes first_link; /* per point that links lead to, and one more */
} Network;

static size_t row_length(const Walks *walks)
{
    return ((size_t)walks->hierarchy.core_count / LANES + 1) * LANES;
}

static size_t row_count(const Walks *walks, uint32_t shift)
{
    return (walks->slot_of.count + ((size_t)1 << shift) - 1) >> shift;
}

static NodeId boarding_node(const Network *network, StopId stop)
{
    return network->walks->slot_nodes.at[network->walks->slot_of.at[stop]];
}

static NodeId alighting_node(const Network *network, StopId stop)
{
    return walks_exit_node(network->walks, network->walks->slot_of.at[stop]);
}

static void link_walks(Network *network)
{
    const Core *core = &network->walks->hierarchy.core;
    for (NodeId node = 0; node < network->walks->hierarchy.core_count; node++)
        for (EdgeId e = core->first_edge.at[node]; e < core->first_edge.at[node + 1]; e++)
            ARRAY_PUSH(network->links, (Link){core->edges.at[e].head, node, core->edges.at[e].seconds});
}

/* A rider on board counts as being where they would alight, from where a walk of no time leads to the stop. */
static void link_rides(Network *network, const Route *route)
{
    const Timetable *timetable = network->timetable;
    const RouteStop *stops = timetable->route_stops.at;
    RouteStopId last = route->first_stop + route->stop_count - 1U;
    for (RouteStopId at = route->first_stop; at < last; at++)
        ARRAY_PUSH(network->links,
                   (Link){alighting_node(network, stops[at + 1].stop), boarding_node(network, stops[at].stop),
                          timetable_hop_to(timetable, at + 1).least_ride});
    for (uint32_t trip = 0; has_continuations(timetable) && trip < route->trip_count; trip++)
        FOR_EACH_IN_LIST (next, &timetable->next_trips, route->first_trip + trip) {
            const Route *onto = &timetable->routes.at[timetable_route_of_trip(timetable, next)];
            Seconds gap = timetable->arrivals.at[route_event(onto, next - onto->first_trip, 1)] -
                          timetable->arrivals.at[route_event(route, trip, route->stop_count - 1U)];
            ARRAY_PUSH(network->links, (Link){alighting_node(network, stops[onto->first_stop + 1].stop),
                                              alighting_node(network, stops[last].stop), MAX(gap, 0)});
        }
}

/* Returns the number of points. */
static uint32_t link_rules(Network *network)
{
    const Sides *left = &network->timetable->rules.alighting, *boarded = &network->timetable->rules.boarding;
    uint32_t first_left = network->walks->hierarchy.core_count;
    if (!has_rules(&network->timetable->rules))
        return first_left;
    uint32_t first_boarded = first_left + (uint32_t)left->first_rule.count;
    for (GroupId group = 0; group + 1 < left->first_rule.count; group++) {
        FOR_EACH_IN_LIST (side, &left->members, group)
            ARRAY_PUSH(network->links,
                       (Link){first_left + group, alighting_node(network, left->sides.at[side].stop), 0});
        for (uint32_t r = left->first_rule.at[group]; r < left->first_rule.at[group + 1]; r++) {
            Rule rule = left->rules.at[r];
            if (rule.seconds != ORDINARY_CHANGE && rule.seconds != FORBIDDEN_CHANGE)
                ARRAY_PUSH(network->links, (Link){first_boarded + rule.other, first_left + group, rule.seconds});
        }
    }
    for (GroupId group = 0; group + 1 < boarded->first_rule.count; group++)
        FOR_EACH_IN_LIST (side, &boarded->members, group)
            ARRAY_PUSH(network->links,
                       (Link){boarding_node(network, boarded->sides.at[side].stop), first_boarded + group, 0});
    return first_boarded + (uint32_t)boarded->first_rule.count;
}

static int by_ends_and_time(const void *one, const void *other)
{
    const Link *a = one, *b = other;
    if (a->to != b->to)
        return COMPARE(a->to, b->to);
    return a->from != b->from ? COMPARE(a->from, b->from) : COMPARE(a->seconds, b->seconds);
}

/* Keeps the quickest link between two points. */
static void index_links(Network *network, uint32_t point_count)
{
    ARRAY_SORT(network->links, by_ends_and_time);
    ARRAY_RESIZE(network->first_link, (size_t)point_count + 1);
    Link *links = network->links.at;
    for (size_t l = 0, kept = 0; l < network->links.count; l++)
        if (kept == 0 || links[l].to != links[kept - 1].to || links[l].from != links[kept - 1].from) {
            network->first_link.at[links[l].to + 1]++;
            links[kept++] = links[l];
        }
    counts_to_offsets(network->first_link.at, network->first_link.count);
}

/* Dijkstra's search, against the direction of travel. */
static void bound_row(CoreBounds *bounds, const Network *network, size_t row)
{
    const Walks *walks = network->walks;
    g_autofree Bound *times = SCRATCH_NEW(Bound, network->first_link.count);
    for (size_t point = 0; point < network->first_link.count; point++)
        times[point] = LONGEST_BOUND;
    Heap queue = {0};
    for (size_t slot = row << bounds->shift; slot < MIN((row + 1) << bounds->shift, walks->slot_of.count); slot++) {
        times[walks_exit_node(walks, slot)] = 0;
        heap_push(&queue, 0, walks_exit_node(walks, slot));
    }
    while (queue.count > 0) {
        HeapItem item = heap_pop(&queue);
        if (item.key > times[item.id])
            continue;
        for (uint32_t l = network->first_link.at[item.id]; l < network->first_link.at[item.id + 1]; l++) {
            Link link = network->links.at[l];
            if (item.key + link.seconds < times[link.from]) {
                times[link.from] = (Bound)(item.key + link.seconds);
                heap_push(&queue, times[link.from], link.from);
            }
        }
    }
    memcpy(bounds->rows.at + row * row_length(walks), times, walks->hierarchy.core_count * sizeof *times);
    ARRAY_FREE(queue);
}

void core_bounds_build(CoreBounds *bounds, const Timetable *timetable, const Walks *walks, CoreBoundsGrain grain,
                       int threads)
{
    *bounds = (CoreBounds){0};
    size_t budget = MAX(LEAST_BYTES, grain * timetable->arrivals.count);
    size_t most_rows = CLAMP(budget / (row_length(walks) * sizeof(Bound)), 1, MOST_ROWS);
    if (walks->slot_of.count == 0)
        return;
    while (row_count(walks, bounds->shift) > most_rows)
        bounds->shift++;
    size_t count = row_count(walks, bounds->shift);
    ARRAY_RESIZE(bounds->rows, count * row_length(walks));

    Network network = {.timetable = timetable, .walks = walks};
    link_walks(&network);
    for (RouteId route = 0; route < timetable->routes.count; route++)
        link_rides(&network, &timetable->routes.at[route]);
    index_links(&network, link_rules(&network));
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (size_t row = 0; row < count; row++)
        bound_row(bounds, &network, row);
    ARRAY_FREE(network.links);
    ARRAY_FREE(network.first_link);
}

bool core_bounds_are_valid(const CoreBounds *bounds, const Walks *walks)
{
    return bounds->rows.count == 0 ||
           (bounds->shift <= MOST_SHIFT && bounds->rows.count == row_count(walks, bounds->shift) * row_length(walks));
}

static void lower(Bound *restrict to_go, const Bound *restrict row, Bound last_leg, size_t length)
{
    for (size_t first = 0; first < length; first += LANES)
        for (size_t lane = 0; lane < LANES; lane++) {
            Bound sum = (Bound)(row[first + lane] + last_leg);
            to_go[first + lane] = MIN(to_go[first + lane], sum);
        }
}

/* Takes the row of the stop with the shortest last leg, until no stop's last leg is below its bound. Few rows do,
 * because riding closer is quicker than a long walk. */
static void bound_nodes(GoalBounds *goal, const CoreBounds *bounds, const Walks *walks, const Seconds *last_legs,
                        Seconds longest)
{
    size_t length = row_length(walks), count = walks->slot_of.count;
    bool is_bounded = last_legs && bounds->rows.count > 0;
    ARRAY_RESERVE(goal->to_go, length);
    ARRAY_RESERVE(goal->slots, count);
    Bound *to_go = goal->to_go.at;
    memset(to_go, is_bounded ? 0xff : 0, length * sizeof *to_go);
    if (!is_bounded)
        return;
    const NodeId *nodes = walks_exit_nodes(walks);
    uint32_t *slots = goal->slots.at;
    size_t open = 0;
    for (uint32_t slot = 0; slot < count; slot++) {
        slots[open] = slot;
        open += last_legs[slot] < longest;
    }
    for (uint32_t taken = 0; open > 0; taken++) {
        uint64_t nearest = UINT64_MAX;
        for (size_t s = 0; s < open; s++)
            nearest = MIN(nearest, (uint64_t)last_legs[slots[s]] << 32 | slots[s]);
        Bound last_leg = (Bound)MIN(nearest >> 32, LONGEST_BOUND);
        if (taken == MOST_ROWS_PER_GOAL) {
            for (size_t node = 0; node < length; node++)
                to_go[node] = MIN(to_go[node], last_leg);
            return;
        }
        lower(to_go, bounds->rows.at + ((uint32_t)nearest >> bounds->shift) * length, last_leg, length);
        size_t kept = 0;
        for (size_t s = 0; s < open; s++) {
            uint32_t slot = slots[kept] = slots[s];
            kept += last_legs[slot] < to_go[nodes[slot]];
        }
        open = kept;
    }
}

void goal_set(GoalBounds *goal, const CoreBounds *bounds, const Walks *walks, const Seconds *last_legs, Seconds longest)
{
    bound_nodes(goal, bounds, walks, last_legs, longest);
    size_t count = walks->slot_of.count;
    const NodeId *nodes = walks_exit_nodes(walks);
    Bound *by_slot = ARRAY_RESERVE(goal->by_slot, count + 1);
    for (size_t slot = 0; slot < count; slot++)
        by_slot[slot] = goal->to_go.at[nodes[slot]];
    by_slot[count] = 0;
}

void goal_fini(GoalBounds *goal)
{
    ARRAY_FREE(goal->to_go);
    ARRAY_FREE(goal->by_slot);
    ARRAY_FREE(goal->slots);
}

size_t goal_bytes(const GoalBounds *goal)
{
    return ARRAY_BYTES(goal->to_go) + ARRAY_BYTES(goal->by_slot) + ARRAY_BYTES(goal->slots);
}
