/* Random requests that a server's region can answer. */
#pragma once

#include "base/array.h"
#include "ctl/source.h"

typedef struct {
    GRand *random;
    char *region;
    const char *profile; /* may be NULL */
    ARRAY(UltraPosition) positions;
    ARRAY(int64_t) midnights;
} Workload;

/* Draws positions within the bounds of the source's first region, and keeps those that the server finds a
 * street for. Set `profile` beforehand, and call workload_fini also on failure. */
bool workload_init(Workload *workload, Source *source, uint32_t seed, Error *error);
void workload_fini(Workload *workload);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Workload, workload_fini)

/* Any two of the positions, at any time of any of the region's dates. */
UltraRequest workload_next(Workload *workload);
