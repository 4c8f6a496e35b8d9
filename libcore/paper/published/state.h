/* The memory of a thread's runs, which runs.c owns and rounds.c works on. */
#pragma once

#include "paper/published/round.h"
#include "paper/published/runs.h"

/* The queued candidates that share one intermediate transfer. */
typedef struct {
    EventId alighting, boarding;
    uint32_t queued;
} SharedTransfer;

/* The route stops between which a route has updated stops. It is empty if `end` is 0. */
typedef struct {
    RouteStopId begin, end;
} Reach;

typedef ARRAY(NodeId) Nodes;

struct Runs {
    const CoreNetwork *network;
    IdPairs *found;
    Nodes *known; /* per node: where this thread's stop-to-stop shortcuts to it begin */

    Seconds *walks; /* per node: from the source */
    Seconds *leads; /* per node: from the run's start to when a first trip can be boarded */
    bool *is_source;
    Seconds *due; /* per route: the latest start with which an earlier trip of it is caught */
    ARRAY(Seconds) starts;

    Seconds start;
    Round first, second;
    bool *is_updated; /* per node: by the first round, since the last second one */
    Nodes updated;
    Reach *reaches;            /* per route */
    SharedTransfer *transfers; /* per node for STOP_TO_STOP, and else per route stop */
    uint32_t *transfer_of;     /* per node with a candidate of the second round */
    Nodes ends;                /* of this run's candidates */
};

/* Lines 6 to 12 of Algorithm 1. */
void run_at(Runs *runs, Seconds start);
