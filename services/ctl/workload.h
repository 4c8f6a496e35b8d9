/* Random requests that a server's region can answer. */
#pragma once

#include "base/array.h"
#include "ctl/answerer.h"

typedef struct {
    GRand *random;
    char *region;
    const char *profile; /* may be NULL */
    int wanted_positions;
    ARRAY(UltraPosition) positions;
    ARRAY(int64_t) midnights;
} Workload;

/* Draws positions within the bounds of the answerer's first region, and keeps those that the server finds a
 * street for. Set `profile` and `wanted_positions` beforehand, and call workload_fini also on failure. */
bool workload_init(Workload *workload, Answerer *answerer, uint32_t seed, Error *error);
void workload_fini(Workload *workload);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Workload, workload_fini)

/* Any two of the positions, at any time of any of the region's dates. */
UltraRequest workload_next(Workload *workload);
