/* Contracts the vertices of a graph in batches that hold no two neighbours: first those that the core can do
 * without, then the core. */
#pragma once

#include "base/team.h"
#include "street/hierarchy.h"

typedef struct {
    VertexId other;
    Seconds seconds;
    PieceId piece;
    uint32_t hops;   /* edges of the graph in the piece */
    uint32_t mirror; /* where the other vertex lists this link, while neither is contracted */
} Link;

typedef ARRAY(Link) Links;

typedef struct {
    VertexId tail, head;
    Seconds seconds;
} CoreEdge;

struct Contraction {
    ARRAY(VertexId) order;      /* as contracted */
    uint32_t core_count;        /* how many of the last are the core */
    Links *out, *in;            /* per vertex: its links at the moment that it was contracted */
    size_t link_count;          /* between the vertices that are left */
    ARRAY(CoreEdge) core_edges; /* the links when only the core was left */
    ARRAY(Halves) halves;
};

/* Vertices that are not stops leave the core until it has more than `core_degree` edges per node. */
void contraction_init(Contraction *contraction, const Graph *graph, uint32_t core_degree, Team *team);
void contraction_fini(Contraction *contraction);
