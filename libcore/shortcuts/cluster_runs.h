/* The runs of one cluster. A run is the paper's two-round search from one stop at one departure time. */
#pragma once

#include "shortcuts/lane_network.h"

typedef struct {
    Seconds departure;
    uint32_t source; /* which of the cluster's stops */
    RowId row;       /* of the side that it boards at */
    Label slack;     /* of that side */
    bool branches;   /* several trips leave then, or its vehicle goes on */
} Run;

typedef struct {
    const RouteStopId *departures; /* where the runs leave, rising */
    size_t departure_count;
    StopId sources[LANES];
    uint32_t source_count;
    ARRAY(Run) runs;    /* by route, trip and position; those that the network's filter picks */
    IdPairs downstream; /* slot and row of the stops that their first trips can reach, rising */
    Indexes table;      /* a hash table of the runs: 1 + their places */
} ClusterRuns;

/* Reuses the arrays. */
void cluster_runs_list(ClusterRuns *cluster, const LaneNetwork *network, size_t index);
void cluster_runs_fini(ClusterRuns *cluster);
