/* One thread's rRAPTOR search from one source after another, with a two-round canonical MR search for each run. */
#pragma once

#include "paper/pairs.h"
#include "paper/published/published.h"

/* A route stop, with its stop as a node of the core. */
typedef struct {
    NodeId node;
    uint32_t allows;
} CoreCall;

/* What all threads read. */
typedef struct {
    const Timetable *timetable;
    const Hierarchy *hierarchy;
    PublishedOptions options;
    CoreCall *calls;       /* per route stop */
    NodeId *event_nodes;   /* per event */
    Seconds *buffers;      /* per node */
    uint32_t *first_visit; /* per node, and one more */
    RouteStopId *visits;   /* where one can board */
} CoreNetwork;

typedef struct Runs Runs;

Runs *runs_new(const CoreNetwork *network);
void runs_free(Runs *runs);

/* Appends the shortcuts of the candidates that start at the source, or at a stop that is merged with it. Does nothing
 * if the source is merged into another. */
void runs_from_source(Runs *runs, StopId source, IdPairs *found);
