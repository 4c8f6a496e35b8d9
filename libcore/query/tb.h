/* The state of ULTRA-TB (the paper's Algorithm 3), which tb.c owns and tb_kernel.c fills. */
#pragma once

#include "query/round_labels.h"

/* In place of a transfer: the rider stays seated from the parent offer, or from a later trip of its route. */
#define STAYS_SEATED (NO_ID - 1)

/* A trip that the search could be on, from a route stop onward. */
typedef struct {
    RouteStopId at;    /* the first stop after the boarding */
    uint32_t trip;     /* NO_ID for a first trip that has not been looked up */
    uint32_t parent;   /* the offer of the trip before; NO_ID for a first trip */
    uint32_t transfer; /* from the trip before, or STAYS_SEATED */
} Offer;

/* Every offer of a search, round after round, with bounds on when it can get to the destination. */
typedef struct {
    ARRAY(Offer) items;
    SecondsArray direct;   /* with no further change */
    SecondsArray changing; /* with at least one */
} Offers;

/* An offer whose transfers are to be relaxed: first its events, and then their transfers. */
typedef struct {
    uint32_t offer, begin, end;
} Segment;

typedef struct {
    Search *search;
    const Slice *slice;
    const uint32_t *bounds;
    ARRAY(uint32_t) own_bounds; /* for a destination in several cells, or for none */

    /* Per route stop, the earliest trip that has been: | offered exactly here, or scanned : 16 | scanned : 16 |
     * Riders who stay seated cannot wait for a later trip, so they count only in the low half. A route's first stop
     * gets no offers, and has instead the earliest trip that has been: | followed to its branches : 16 | offered seated
     * : 16 | */
    RoundLabels labels;
    uint32_t *reached, *reached_next; /* the rows of this round and the next */
    Offers offers;
    ARRAY(Segment) segments;
    ARRAY(uint32_t) picks, pick_parents; /* offers or transfers that have passed a test in lanes */

    Seconds best;
    uint32_t best_offer; /* NO_ID unless this round has lowered `best` */
    RouteStopId best_alight;
} Tb;

void tb_reserve_offers(Tb *tb, size_t more);
void tb_reserve_picks(Tb *tb, size_t count);

/* Reports the journey that ends with the best offer. */
void tb_add_outcome(Tb *tb, uint32_t trips);

typedef void TbRoute(Tb *tb, Place destination);
typedef void TbResume(Tb *tb, const FirstTrip *trips, size_t count);
typedef void TbReach(Tb *tb, uint32_t most_trips, Reach *by_ride);
KERNEL_DECLARE(TbRoute, tb_route);
KERNEL_DECLARE(TbResume, tb_resume);
KERNEL_DECLARE(TbReach, tb_reach);
