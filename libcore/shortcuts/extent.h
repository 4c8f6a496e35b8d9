/* The part of the network that a cluster's batches walk on between their trips. */
#pragma once

#include "shortcuts/lane_network.h"
#include "shortcuts/selection.h"

typedef struct {
    const LaneNetwork *network;
    Selection selection;
    size_t candidate_rows; /* the first so many of the climbed rows are those that candidates can climb to */
    Indexes ruled_exits;   /* the alighting sides with rules that first trips can reach */
    bool *has_route;       /* per route: all its stops are selected */
    size_t route_stops;    /* of those routes */
    size_t idle_stops;     /* the sum, over batches, of those that they had no use for */
} Extent;

void extent_init(Extent *extent, const LaneNetwork *network);
void extent_fini(Extent *extent);

/* To make a new extent, begin with the rows where candidates leave their first trips, as the ends of pairs. Then add
 * those of witnesses, and finish. */
void extent_begin(Extent *extent, const IdPairs *downstream);
void extent_add_exit(Extent *extent, RowId row);
void extent_finish(Extent *extent);

/* Makes it the whole network, with all arcs. */
void extent_take_all(Extent *extent);

void extent_add_route(Extent *extent, RouteId id);

/* Takes how many route stops a batch has used. Once the others have cost enough, all are dropped. */
void extent_end_batch(Extent *extent, size_t used_stops);
