/* What every engine is asked, and what it answers. */
#pragma once

#include "street/graph.h"

/* Each place has at least one anchor. */
typedef struct {
    Place origin, destination;
    Seconds time;   /* to depart at, or to arrive by; within MAX_SECONDS of zero */
    Seconds direct; /* a walk that passes no vertex, as along one street; NEVER if there is none */
} Query;

typedef struct {
    uint32_t trips;
    Seconds arrival, departure; /* the one that is not optimised is the time that was asked for */
} Outcome;

/* By rising trips, each better than the one before. It lasts until the engine's next search. */
typedef struct {
    const Outcome *outcomes;
    size_t count;
} Pareto;

/* A stretch of one trip. */
typedef struct {
    RouteId route;
    uint32_t trip;          /* counted from the route's first */
    uint32_t board, alight; /* positions on the route */
    bool stays_seated;      /* from the ride before; the two count as one of an outcome's trips */
} Ride;

typedef struct {
    const Ride *at;
    size_t count;
} Rides;
