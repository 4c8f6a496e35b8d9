/* The places from which a witness may walk to a stop at the end of its journey: the rows to alight at that are nearest.
 *
 * A stop's list is made when a thread first asks for it, and is then shared by all. */
#pragma once

#include <stdatomic.h>

#include "base/heap.h"
#include "shortcuts/lane_network.h"

typedef struct {
    RowId row;
    Label cost; /* the walk, and the price of the row's side */
} Neighbour;

/* Lists are padded with EMPTY_ROW to a multiple of this. */
enum { NEIGHBOURS_AT_ONCE = 8 };

typedef struct {
    uint32_t count, route_count;
    const RouteId *routes; /* to the stop itself and its nearest few; they follow `at` */
    Neighbour at[];        /* nearest first */
} NeighbourList;

typedef struct {
    const LaneNetwork *network;
    Indexes stop_at_node;            /* per node of the core: the served stop that is left there, or NO_ID */
    _Atomic(NeighbourList *) *lists; /* per stop */
} Neighbours;

/* One thread's. */
typedef struct {
    ARRAY(Seconds) seconds; /* per node of the core */
    Indexes reached;
    Heap heap;
    ARRAY(Neighbour) found;
    ARRAY(RouteId) routes;
} NeighbourSearch;

void neighbours_init(Neighbours *neighbours, const LaneNetwork *network);
void neighbours_fini(Neighbours *neighbours);
void neighbour_search_fini(NeighbourSearch *search);

const NeighbourList *neighbours_find(const Neighbours *neighbours, NeighbourSearch *search, StopId stop);

static inline const NeighbourList *neighbours_of(const Neighbours *neighbours, NeighbourSearch *search, StopId stop)
{
    const NeighbourList *list = atomic_load_explicit(&neighbours->lists[stop], memory_order_acquire);
    return list ? list : neighbours_find(neighbours, search, stop);
}
