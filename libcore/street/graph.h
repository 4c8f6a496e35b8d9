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
    /* Per stop, or empty if no stop has one of its own: the vertex where riders are after they alight. An edge of no
     * time leads from it to the stop. This is how a stop can be reached and left without being a way through. */
    ARRAY(VertexId) exits;
    uint32_t is_slow; /* 1 if its riders cannot count on the times that feeds give for changes */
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

static inline VertexId graph_exit(const Graph *graph, StopId stop)
{
    return graph->exits.count > 0 ? graph->exits.at[stop] : stop;
}

extern const Schema graph_schema;

bool graph_check(const Graph *graph, Error *error);
