/* Joins a position to the graph: straight to the nearest street that one can step onto, and along streets from there.
 */
#pragma once

#include "street/streets.h"

enum { MAX_SNAP_METRES = 1000 };

typedef ARRAY(Point) Points;

/* A point on a street. */
typedef struct {
    StreetId street;
    BendId bend; /* the point is at this bend, or between it and the next */
    Bend at;
} Foothold;

typedef struct {
    Point position;
    Foothold foothold;
    double metres; /* between the two */
} Snap;

typedef enum { LEAVING, ARRIVING } Heading;

/* The vertices by which a position is left or reached: one or both ends of its street. */
typedef struct {
    Anchor anchors[2];
    BendId bends[2];
    size_t count;
} Gates;

typedef struct {
    Seconds seconds; /* NEVER if there is no such way */
    double metres;
} Span;

/* False if the position's street is farther than `metres`, or there is none on this side of the water. */
bool snap_within(const Streets *streets, Point position, double metres, Snap *snap);

static inline bool snap_position(const Streets *streets, Point position, Snap *snap)
{
    return snap_within(streets, position, MAX_SNAP_METRES, snap);
}

/* The position's street, or the one that its dead end branches off. */
StreetId snap_main_street(const Streets *streets, const Snap *snap);

Gates snap_gates(const Streets *streets, const Snap *snap, Heading heading);

/* The way between a position and one of its gates' bends. Its points are appended from the position outwards. */
Span snap_trace(const Streets *streets, const Snap *snap, Heading heading, BendId gate, Points *points);

/* The way between two positions that passes no vertex. Its points are appended unless `points` is NULL. */
Span snap_direct(const Streets *streets, const Snap *from, const Snap *to, Points *points);

/* Along one street. */
typedef struct {
    Foothold from, to;
} Stride;

typedef ARRAY(Stride) Strides;

/* The same two ways as strides, from the positions outwards. The second is false where the way is a straight line. */
void snap_list_strides(const Streets *streets, const Snap *snap, BendId gate, Strides *strides);
bool snap_list_direct_strides(const Streets *streets, const Snap *from, const Snap *to, Strides *out, Strides *back);

void points_reverse_from(Points *points, size_t first);
