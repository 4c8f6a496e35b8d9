/* The paper's transfer graph: all that the searches know about streets. */
#pragma once

#include "base/error.h"
#include "base/point.h"
#include "base/schema.h"

typedef struct {
    VertexId head;
    Seconds seconds; /* 0 to MAX_SECONDS */
} Edge;

/* Directed. Loops, parallel edges and parts that nothing joins are all allowed. */
typedef struct {
    uint32_t stop_count; /* stop s is vertex s */
    ARRAY(Point) points; /* one per vertex; the searches use them for locality only */
    ARRAY(EdgeId) first_edge;
    ARRAY(Edge) edges;
} Graph;

/* A vertex, and the time between it and a place. */
typedef struct {
    VertexId vertex;
    Seconds seconds;
} Anchor;

/* One end of a search: a vertex, the two ends of a street, or all platforms of a station. */
typedef struct {
    const Anchor *anchors;
    size_t anchor_count;
} Place;

extern const Schema graph_schema;

bool graph_check(const Graph *graph, Error *error);
