/* Moves a journey's boardings and alightings along its trips to where it walks least, at the same arrival. */
#pragma once

#include "query/question.h"
#include "query/slice.h"

typedef struct {
    const Slice *slice;
    const Walks *walks;
    const Seconds *from_origin, *to_destination; /* per slot; they may be cut at a time that the journey beats */
    const Seconds *first_legs, *last_legs;       /* the same with buffers */
    const Seconds *buffers, *exit_buffers;       /* per stop, between rides */
    Seconds departure, arrival;
} Errand;

/* The least walking with which one can leave a position of one of the trips on board. */
typedef struct {
    Seconds walked;
    uint32_t board;         /* where that way boards this trip */
    uint32_t alight_before; /* and where it left the trip before */
} WalkStep;

/* One thread's scratch. Zeroed, it is ready. */
typedef struct {
    ARRAY(WalkStep) steps; /* for all positions of all trips */
} LeastWalking;

/* The rides must make a journey with the errand's arrival. They change only if that saves walking. */
void least_walking_apply(LeastWalking *scratch, const Errand *errand, Ride *rides, size_t count);
