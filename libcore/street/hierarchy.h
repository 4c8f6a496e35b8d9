/* A contraction hierarchy. Its nodes are the graph's vertices, numbered from the most important down.
 *
 * The nodes below `core_count` are the core of the paper's Core-CH: it holds every stop and exit, and shortest paths
 * between its nodes stay inside it. The core is then contracted too, so it can be searched with a queue or swept. */
#pragma once

#include "street/graph.h"

typedef uint32_t NodeId;

/* An edge of the graph, or, from the graph's edge count on, an entry of `halves`. */
typedef uint32_t PieceId;

typedef struct {
    NodeId higher; /* a smaller number than the node that lists the arc */
    Seconds seconds;
    PieceId piece;
} Arc;

/* The arcs between each node and more important ones, in one direction of travel. */
typedef struct {
    ARRAY(uint32_t) first_arc;
    ARRAY(Arc) arcs;
} Ascent;

/* The core before its own contraction. The heads of its edges are nodes. */
typedef struct {
    ARRAY(EdgeId) first_edge;
    ARRAY(Edge) edges;
} Core;

/* A path as two shorter pieces, both with smaller ids than its own. */
typedef struct {
    PieceId first, second;
} Halves;

typedef struct {
    uint32_t core_count, edge_count;
    ARRAY(NodeId) node_of; /* per vertex */
    Ascent forward;        /* travelled from the node to the higher one */
    Ascent backward;       /* travelled from the higher one to the node */
    Core core, reversed_core;
    ARRAY(Halves) halves;
} Hierarchy;

extern const Schema hierarchy_schema;

typedef struct Contraction Contraction;

void hierarchy_build(Hierarchy *hierarchy, const Graph *graph, const Contraction *contraction);
bool hierarchy_is_valid(const Hierarchy *hierarchy, const Graph *graph);
