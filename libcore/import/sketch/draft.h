/* Collects the edges of a Streets, with their shapes, in any order. */
#pragma once

#include "import/sketch/sketch.h"

typedef struct {
    VertexId tail;
    Edge edge;
    uint32_t centimetres;
    BendId first_bend, last_bend; /* in the direction of travel; equal for a straight line */
    Zone zone;
    bool is_passage;
    SignId sign; /* of a passage */
} DraftEdge;

typedef ARRAY(DraftEdge) DraftEdges;

static inline uint32_t centimetres_of(double metres)
{
    return (uint32_t)MIN(metres * 100 + 0.5, UINT32_MAX);
}

typedef struct {
    const uint8_t *vertex_zones;
    const bool *is_site_link;    /* per street: whether it is one, in the riders' zone */
    const Seconds *turn_seconds; /* per stop; may be NULL */
} Zoning;

/* Adds the twins and their edges, drops the edges that only lead through a zone, and fills the exits and ways out. */
void streets_add_twins(Streets *streets, const Zoning *zoning, DraftEdges *drafts);

/* Needs the graph's points and the bends. Edges with one tail keep their order. They get courses if
 * the streets have signs. Frees the drafts. */
void streets_set_edges(Streets *streets, DraftEdges *drafts);

/* Adds a street of one segment between two vertices. */
void streets_add_straight(Streets *streets, VertexId tail, Edge edge, bool is_one_way);
