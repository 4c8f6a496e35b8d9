#include "street/snap.h"

typedef struct {
    const Streets *streets;
    StreetId street; /* NO_ID until a segment is found */
    BendId bend;
    double fraction;
} Nearest;

static void visit_piece(Probe *probe, uint32_t leaf, void *context)
{
    Nearest *nearest = context;
    const Streets *streets = nearest->streets;
    const Bend *bends = streets->bends.at;
    Piece piece = streets->pieces.at[leaf];
    BendId end = MIN(piece.first_bend + SEGMENTS_PER_PIECE, streets->streets.at[piece.street].last_bend);
    for (BendId bend = piece.first_bend; bend < end; bend++) {
        Projection near = plane_project(&probe->plane, bends[bend].point, bends[bend + 1].point);
        if (near.square_metres < probe->square_metres) {
            probe->square_metres = near.square_metres;
            *nearest = (Nearest){streets, piece.street, bend, near.fraction};
        }
    }
}

static float between(double from, double to, double fraction)
{
    return (float)(from + fraction * (to - from));
}

bool snap_position(const Streets *streets, Point position, Snap *snap)
{
    Nearest nearest = {.streets = streets, .street = NO_ID};
    Probe probe = {plane_at(position), (double)MAX_SNAP_METRES * MAX_SNAP_METRES};
    box_tree_search(&streets->tree, &probe, visit_piece, &nearest);
    if (nearest.street == NO_ID)
        return false;
    Bend from = streets->bends.at[nearest.bend], to = streets->bends.at[nearest.bend + 1];
    Bend at = {geo_between(from.point, to.point, nearest.fraction), between(from.seconds, to.seconds, nearest.fraction),
               between(from.metres, to.metres, nearest.fraction)};
    *snap = (Snap){position, {nearest.street, nearest.bend, at}, sqrt(probe.square_metres)};
    return true;
}

/* Someone on their way from a position along the streets. */
typedef struct {
    const Streets *streets;
    Foothold foothold;
    double seconds, metres;
    Points *trail; /* may be NULL */
} Walker;

static void mark(Walker *walker, Point point)
{
    if (walker->trail)
        ARRAY_PUSH(*walker->trail, point);
}

static Walker set_out(const Streets *streets, const Snap *snap, Points *trail)
{
    Walker walker = {streets, snap->foothold, snap->metres * 3600 / streets->approach_metres_per_hour, snap->metres,
                     trail};
    mark(&walker, snap->position);
    mark(&walker, snap->foothold.at.point);
    return walker;
}

static const Street *street_under(const Walker *walker)
{
    return &walker->streets->streets.at[walker->foothold.street];
}

static Foothold foothold_at(const Streets *streets, StreetId street, BendId bend)
{
    return (Foothold){street, bend, streets->bends.at[bend]};
}

/* The goal is on the walker's street. */
static void walk_to(Walker *walker, Foothold goal)
{
    for (BendId bend = walker->foothold.bend; walker->trail && bend != goal.bend;)
        mark(walker, walker->streets->bends.at[bend < goal.bend ? ++bend : bend--].point);
    mark(walker, goal.at.point);
    walker->seconds += fabs((double)goal.at.seconds - walker->foothold.at.seconds);
    walker->metres += fabs((double)goal.at.metres - walker->foothold.at.metres);
    walker->foothold = goal;
}

static void walk_to_bend(Walker *walker, BendId bend)
{
    walk_to(walker, foothold_at(walker->streets, walker->foothold.street, bend));
}

/* False if the walker's street branches off no other. */
static bool walk_to_parent(Walker *walker)
{
    const Street *street = street_under(walker);
    if (street->parent == NO_ID)
        return false;
    walk_to_bend(walker, street->first_bend);
    walker->foothold = foothold_at(walker->streets, street->parent, street->joint);
    return true;
}

static Walker leave_dead_ends(const Streets *streets, const Snap *snap, Points *trail)
{
    Walker walker = set_out(streets, snap, trail);
    while (walk_to_parent(&walker))
        continue;
    return walker;
}

StreetId snap_main_street(const Streets *streets, const Snap *snap)
{
    return leave_dead_ends(streets, snap, NULL).foothold.street;
}

static Span span_of(double seconds, double metres)
{
    return (Span){(Seconds)MIN(seconds + 0.5, MAX_SECONDS), metres};
}

static bool may_go(const Street *street, const Bend *from, const Bend *to)
{
    return !street->is_one_way || from->metres <= to->metres;
}

static void add_gate(Gates *gates, Walker walker, Heading heading, VertexId vertex, BendId bend)
{
    const Bend *here = &walker.foothold.at, *there = &walker.streets->bends.at[bend];
    const Street *street = street_under(&walker);
    if (vertex == NO_ID || !(heading == LEAVING ? may_go(street, here, there) : may_go(street, there, here)))
        return;
    walk_to_bend(&walker, bend);
    gates->anchors[gates->count] = (Anchor){vertex, span_of(walker.seconds, walker.metres).seconds};
    gates->bends[gates->count++] = bend;
}

Gates snap_gates(const Streets *streets, const Snap *snap, Heading heading)
{
    Walker walker = leave_dead_ends(streets, snap, NULL);
    const Street *street = street_under(&walker);
    Gates gates = {0};
    add_gate(&gates, walker, heading, street->from, street->first_bend);
    add_gate(&gates, walker, heading, street->to, street->last_bend);
    return gates;
}

Span snap_trace(const Streets *streets, const Snap *snap, BendId gate, Points *points)
{
    Walker walker = leave_dead_ends(streets, snap, points);
    walk_to_bend(&walker, gate);
    return span_of(walker.seconds, walker.metres);
}

void points_reverse_from(Points *points, size_t first)
{
    for (size_t end = points->count; first + 1 < end; first++, end--) {
        Point point = points->at[first];
        points->at[first] = points->at[end - 1];
        points->at[end - 1] = point;
    }
}

/* Both walk out of their dead ends until they are on one street. A parent's id is lower than its children's. */
static bool meet(Walker *one, Walker *other)
{
    while (one->foothold.street != other->foothold.street)
        if (!walk_to_parent(one->foothold.street > other->foothold.street ? one : other))
            return false;
    return may_go(street_under(one), &one->foothold.at, &other->foothold.at);
}

static void trace_to_foothold(const Streets *streets, const Snap *snap, Foothold goal, Points *points)
{
    Walker walker = set_out(streets, snap, points);
    while (walker.foothold.street != goal.street)
        walk_to_parent(&walker);
    walk_to(&walker, goal);
}

Span snap_direct(const Streets *streets, const Snap *from, const Snap *to, Points *points)
{
    /* Each position has a circle around it with no street. Where the two overlap, no street is of any help. */
    double straight = geo_metres(from->position, to->position);
    if (straight <= from->metres + to->metres) {
        if (points) {
            ARRAY_PUSH(*points, from->position);
            ARRAY_PUSH(*points, to->position);
        }
        return span_of(straight * 3600 / streets->approach_metres_per_hour, straight);
    }
    Walker one = set_out(streets, from, NULL), other = set_out(streets, to, NULL);
    if (!meet(&one, &other))
        return (Span){NEVER, 0};
    walk_to(&one, other.foothold);
    if (points) {
        trace_to_foothold(streets, from, other.foothold, points);
        size_t middle = points->count;
        trace_to_foothold(streets, to, other.foothold, points);
        points_reverse_from(points, middle);
    }
    return span_of(one.seconds + other.seconds, one.metres + other.metres);
}
