/* The memory of one ULTRA-TB search, which tb.c owns and tb_kernel.c fills. */
#pragma once

#include "query/least_walking.h"
#include "query/tb.h"

/* A trip that the search could be on, from a route stop onward. */
typedef struct {
    RouteStopId at;    /* the first stop after the boarding */
    uint32_t trip;     /* NO_ID for a first trip that has not been looked up */
    uint32_t parent;   /* the offer of the trip before; NO_ID for a first trip */
    uint32_t transfer; /* from the trip before */
} Offer;

/* Every offer of the search, round after round, with bounds on when it can get to the destination. */
typedef struct {
    ARRAY(Offer) items;
    ARRAY(Seconds) direct;   /* with no further change */
    ARRAY(Seconds) changing; /* with at least one */
} Offers;

/* An offer whose transfers are to be relaxed: first its events, and then their transfers. */
typedef struct {
    uint32_t offer, begin, end;
} Segment;

/* How an outcome ends. */
typedef struct {
    uint32_t offer;
    RouteStopId alight;
} Ending;

struct TbQuery {
    const Walks *walks;
    const Slice *slice;

    Climb up, down;
    ARRAY(Seconds) from_origin, to_destination; /* per slot, cut at the direct walk */
    ARRAY(Seconds) ready;                       /* per route stop, after one that is never used */
    ARRAY(uint32_t) merged_bounds;              /* for a destination in several cells */
    const uint32_t *bounds;
    /* Per route stop, the earliest trip that has been: | offered exactly here, or scanned : 16 | scanned : 16 | */
    ARRAY(uint32_t) reached;
    Offers offers;
    ARRAY(Segment) segments;

    Seconds departure, best;
    Ending best_ending;
    ARRAY(Outcome) outcomes;
    ARRAY(Ending) endings; /* per outcome */

    ARRAY(Ride) rides;
    LeastWalking least_walking;
};

/* Makes room for more offers, and for as many segments. */
void tb_reserve_offers(TbQuery *query, size_t more);

/* The rounds of the search. The walks, `departure` and `best` are in place. */
typedef void TbRounds(TbQuery *query, Place destination);
KERNEL_DECLARE(TbRounds, tb_rounds);
