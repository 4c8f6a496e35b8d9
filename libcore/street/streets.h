/* The streets of one profile: the graph that the searches see, and the geometry that it stands for.
 *
 * The graph has a vertex only at stops and junctions. A street is the chain of bends between two vertices. A dead end
 * has no edge at all: it is a street that starts at a vertex, or branches off a bend of an earlier street.
 *
 *   from o---+---+---+---o to         o vertex   + bend
 *                |
 *                +---+---+            a dead end, whose parent is the street above
 *
 * Positions snap to streets, through the box tree. Paths are drawn from `edge_shapes`, which hold each edge's
 * polyline already encoded. */
#pragma once

#include "base/polyline.h"
#include "street/box_tree.h"
#include "street/graph.h"

typedef uint32_t StreetId;
typedef uint32_t BendId;

enum { SEGMENTS_PER_PIECE = 4 };

typedef struct {
    Point point;
    float seconds, metres; /* from the street's first bend */
} Bend;

typedef struct {
    BendId first_bend, last_bend; /* first_bend < last_bend */
    VertexId from;                /* NO_ID if it has a parent */
    VertexId to;                  /* NO_ID for a dead end */
    StreetId parent;              /* lower than its own id, or NO_ID */
    BendId joint;                 /* the parent's bend that it starts at */
    uint32_t is_one_way;          /* never a dead end */
} Street;

/* What a leaf of the box tree holds: up to SEGMENTS_PER_PIECE segments of a street. */
typedef struct {
    StreetId street;
    BendId first_bend;
} Piece;

typedef struct {
    uint32_t first_byte; /* of its polyline after the tail's point; it ends where the next edge's starts */
    uint32_t centimetres;
} EdgeShape;

typedef struct {
    Graph graph;
    uint32_t approach_metres_per_hour; /* between a position and its street */
    ARRAY(EdgeShape) edge_shapes;      /* per edge, and one more */
    PolylineText polylines;
    ARRAY(Street) streets;
    ARRAY(Bend) bends;
    ARRAY(Piece) pieces; /* per leaf */
    BoxTree tree;
} Streets;

extern const Schema streets_schema;

/* Includes graph_check. */
bool streets_check(const Streets *streets, Error *error);

/* Fills the pieces and the tree from the streets. */
void streets_index(Streets *streets);
