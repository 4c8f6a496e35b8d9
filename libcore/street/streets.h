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
 * polyline already encoded.
 *
 * A vertex that is no way through, as on a private road, is there twice: once for those who go in and once for those
 * who come out. A street names the vertices that a position on it is reached from. */
#pragma once

#include "base/polyline.h"
#include "street/graph.h"
#include "street/obstacles.h"
#include "street/signs.h"

typedef uint32_t StreetId;

enum { SEGMENTS_PER_PIECE = 4 };
enum { BRIDGE_HALF_WIDTH = 10 }; /* in metres; a place that is farther from a bridge is not on it */

typedef struct {
    Point point;
    float seconds, metres; /* from the street's first bend */
} Bend;

/* How readily one steps onto a way from beside it. */
typedef enum {
    FOOTING_OPEN,
    FOOTING_PRIVATE,
    FOOTING_DOUBTFUL, /* a straight line off the map, or a way that a wheelchair cannot leave */
    FOOTING_BRIDGE,
    FOOTING_HIDDEN, /* a tunnel or a motorway */
    FOOTING_COUNT
} Footing;

typedef enum { TWO_WAY, ONE_WAY, PUSHED_BACK /* one-way, but a bike may be pushed the other way */ } Flow;

typedef struct {
    BendId first_bend, last_bend; /* first_bend < last_bend */
    VertexId from;                /* NO_ID if it has a parent */
    VertexId to;                  /* NO_ID for a dead end */
    StreetId parent;              /* lower than its own id, or NO_ID */
    BendId joint;                 /* the parent's bend that it starts at */
    uint32_t flow;                /* Flow; TWO_WAY for a dead end */
} Street;

/* The vertices that a position is left by, where they are not its street's own. */
typedef struct {
    StreetId street;
    VertexId from, to;
} WayOut;

/* What the profile cannot do at a stop, though a walker can. */
enum { CANNOT_ENTER = 1, CANNOT_LEAVE = 2 };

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
    /* Any of these may be empty. */
    ARRAY(uint8_t) footings; /* per bend: the Footing from there to the next */
    ARRAY(WayOut) ways_out;  /* by street */
    ARRAY(uint8_t) cut_off;  /* per stop: CANNOT_ENTER and CANNOT_LEAVE */
    Obstacles obstacles;
    Signs signs;
} Streets;

extern const Schema streets_schema;

/* Includes graph_check. */
bool streets_check(const Streets *streets, Error *error);

/* Fills the pieces and the tree from the streets. */
void streets_index(Streets *streets);

WayOut streets_way_out(const Streets *streets, StreetId street);

/* How many metres longer the straight line from a position to a way counts, when the nearest is looked for. */
double footing_surcharge(Footing footing, double metres);
