/* Everything precomputed from one graph to answer "how long from here to there". The code says
 * "walk" for a transfer at any speed. */
#pragma once

#include "base/lists.h"
#include "street/buckets.h"

/* Vertices are cut by place into cells, for the query's lower bounds. Dropping low bits merges neighbours. */
enum { CELL_BITS = 10, CELL_COUNT = 1 << CELL_BITS };

typedef struct {
    Hierarchy hierarchy;
    Labels forward, backward;
    Buckets to_stops, from_stops;
    ARRAY(uint32_t) slot_of;        /* per stop */
    Indexes slot_nodes;             /* per slot of a stop: where riders board */
    Indexes node_slots;             /* per node of the core; the first slot past the stops' if it is none */
    Indexes exit_nodes, exit_slots; /* the same for where riders alight; empty if the graph has no exits */
    ARRAY(uint16_t) cell_of;        /* per vertex */
    uint32_t is_slow;               /* the graph's */
} Walks;

extern const Schema walks_schema;

typedef struct {
    size_t hub_budget;
    uint32_t core_degree;
} WalkSizes;

extern const WalkSizes usual_walk_sizes;

/* The first takes the usual sizes and one thread. The bytes are the same on any number of threads. */
void walks_build(Walks *walks, const Graph *graph);
void walks_build_within(Walks *walks, const Graph *graph, WalkSizes sizes, int threads);
bool walks_check(const Walks *walks, const Graph *graph, Error *error);

/* The same arrays, seen with every street reversed. It gives times, but no paths, and is not to be freed. */
Walks walks_reversed(const Walks *walks);

/* Whole blocks, with at least one slot past the stops' that no bucket fills. */
static inline size_t walks_slot_count(const Walks *walks)
{
    return (walks->slot_of.count / LANES + 1) * LANES;
}

static inline void walks_climb_from(const Walks *walks, Climb *climb, Place place)
{
    climb_from(climb, &walks->hierarchy, &walks->hierarchy.forward, &walks->forward, place);
}

static inline void walks_climb_to(const Walks *walks, Climb *climb, Place place)
{
    climb_from(climb, &walks->hierarchy, &walks->hierarchy.backward, &walks->backward, place);
}

/* Per slot. */
static inline const NodeId *walks_exit_nodes(const Walks *walks)
{
    return walks->exit_nodes.count > 0 ? walks->exit_nodes.at : walks->slot_nodes.at;
}

static inline NodeId walks_exit_node(const Walks *walks, size_t slot)
{
    return walks_exit_nodes(walks)[slot];
}

/* Whether walks cannot pass through the stop in this slot. */
static inline bool walks_has_own_exit(const Walks *walks, size_t slot)
{
    return walks_exit_node(walks, slot) != walks->slot_nodes.at[slot];
}

static inline Seconds walks_between_stops(const Walks *walks, StopId from, StopId to)
{
    return labels_distance(&walks->forward, walks_exit_node(walks, walks->slot_of.at[from]), &walks->backward,
                           walks->slot_nodes.at[walks->slot_of.at[to]]);
}

/* NEVER if the walk takes more than `limit`. */
static inline Seconds walks_between_stops_within(const Walks *walks, StopId from, StopId to, Seconds limit)
{
    return labels_distance_within(&walks->forward, walks_exit_node(walks, walks->slot_of.at[from]), &walks->backward,
                                  walks->slot_nodes.at[walks->slot_of.at[to]], limit);
}
