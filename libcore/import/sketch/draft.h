/* Collects the edges of a Streets, with their shapes, in any order. */
#pragma once

#include "street/streets.h"

typedef struct {
    VertexId tail;
    Edge edge;
    uint32_t centimetres;
    BendId first_bend, last_bend; /* in the direction of travel; equal for a straight line */
} DraftEdge;

typedef ARRAY(DraftEdge) DraftEdges;

static inline uint32_t centimetres_of(double metres)
{
    return (uint32_t)MIN(metres * 100 + 0.5, UINT32_MAX);
}

/* Needs the graph's points and the bends. Edges with one tail keep their order. Frees the drafts. */
void streets_set_edges(Streets *streets, DraftEdges *drafts);

/* Adds a street of one segment between two vertices. */
void streets_add_straight(Streets *streets, VertexId tail, Edge edge, bool is_one_way);
