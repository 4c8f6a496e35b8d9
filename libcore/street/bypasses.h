/* The links that must replace a vertex when it is contracted. One thread's; it only reads the contraction. */
#pragma once

#include "base/heap.h"
#include "street/contraction.h"

typedef struct {
    VertexId tail;
    Link in, out;
} Bypass;

typedef struct {
    const Contraction *contraction;
    const uint32_t *turns; /* per vertex: its place in the batch that is being contracted, or NO_ID */
    ARRAY(Bypass) found;

    struct Mark {
        Seconds distance; /* NEVER outside a witness search */
        Seconds to_beat;  /* for a head of the vertex being bypassed; -1 elsewhere */
    } * marks;            /* per vertex */
    ARRAY(VertexId) touched;
    Heap frontier;
} __attribute__((aligned(128))) BypassSearch; /* so that no two threads write to one cache line */

void bypass_search_init(BypassSearch *search, const Contraction *contraction, const uint32_t *turns,
                        size_t vertex_count);
void bypass_search_fini(BypassSearch *search);

/* Appends to `found`. Each witness search settles up to `budget` vertices: giving up early costs a spare link, never a
 * wrong one. */
void find_bypasses(BypassSearch *search, VertexId vertex, int budget);
