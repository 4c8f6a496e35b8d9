#include "street/snap.h"

typedef struct {
    const Streets *streets;
    Approach *approach; /* NULL to heed no obstacle */
    double square_cost; /* of the metres with their surcharges */
    StreetId street;    /* NO_ID until a segment is found */
    BendId bend;
    Projection projection;
} Nearest;

static Point point_on(const Streets *streets, BendId bend, Projection near)
{
    return geo_between(streets->bends.at[bend].point, streets->bends.at[bend + 1].point, near.fraction);
}

static double square_cost_of(Nearest *nearest, BendId bend, Projection near)
{
    const Streets *streets = nearest->streets;
    double metres = sqrt(near.square_metres), best = sqrt(nearest->square_cost);
    double surcharge = streets->footings.count ? footing_surcharge(streets->footings.at[bend], metres) : 0;
    if (nearest->approach && metres + surcharge < best)
        surcharge += approach_surcharge(nearest->approach, point_on(streets, bend, near), best - metres - surcharge);
    return surcharge > 0 ? (metres + surcharge) * (metres + surcharge) : near.square_metres;
}

static void visit_piece(Probe *probe, uint32_t leaf, void *context)
{
    Nearest *nearest = context;
    const Streets *streets = nearest->streets;
    const Bend *bends = streets->bends.at;
    Piece piece = streets->pieces.at[leaf];
    BendId end = MIN(piece.first_bend + SEGMENTS_PER_PIECE, streets->streets.at[piece.street].last_bend);
    for (BendId bend = piece.first_bend; bend < end; bend++) {
        Projection near = plane_project(&probe->plane, bends[bend].point, bends[bend + 1].point);
        double square_cost = near.square_metres < probe->square_metres ? square_cost_of(nearest, bend, near) : INFINITY;
        if (square_cost < nearest->square_cost) {
            probe->square_metres = MIN(probe->square_metres, square_cost);
            nearest->square_cost = square_cost;
            nearest->street = piece.street;
            nearest->bend = bend;
            nearest->projection = near;
        }
    }
}

static float between(double from, double to, double fraction)
{
    return (float)(from + fraction * (to - from));
}

static Nearest find_nearest(const Streets *streets, Plane plane, Approach *approach)
{
    Nearest nearest = {streets, approach, INFINITY, .street = NO_ID};
    Probe probe = {plane, (double)MAX_SNAP_METRES * MAX_SNAP_METRES};
    box_tree_search(&streets->tree, &probe, visit_piece, &nearest);
    return nearest;
}

bool snap_within(const Streets *streets, Point position, double metres, Snap *snap)
{
    /* Seldom is anything in the way, so the first search looks for nothing. */
    Plane plane = plane_at(position);
    Nearest nearest = find_nearest(streets, plane, NULL);
    Approach approach = {.obstacles = &streets->obstacles, .from = position};
    if (nearest.street == NO_ID || nearest.projection.square_metres > metres * metres)
        return false;
    if (streets->obstacles.stretches.count &&
        approach_surcharge(&approach, point_on(streets, nearest.bend, nearest.projection), INFINITY) > 0)
        nearest = find_nearest(streets, plane, &approach);
    if (nearest.street == NO_ID || nearest.projection.square_metres > metres * metres)
        return false;
    Bend from = streets->bends.at[nearest.bend], to = streets->bends.at[nearest.bend + 1];
    double fraction = nearest.projection.fraction;
    Bend at = {geo_between(from.point, to.point, fraction), between(from.seconds, to.seconds, fraction),
               between(from.metres, to.metres, fraction)};
    *snap = (Snap){position, {nearest.street, nearest.bend, at}, sqrt(nearest.projection.square_metres)};
    return true;
}

/* Someone on their way from a position along the streets. */
typedef struct {
    const Streets *streets;
    Foothold foothold;
    double seconds, metres;
    Points *trail;    /* may be NULL */
    Heading heading;  /* one who is ARRIVING retraces the steps */
    Strides *strides; /* may be NULL */
} Walker;

static void mark(Walker *walker, Point point)
{
    if (walker->trail)
        ARRAY_PUSH(*walker->trail, point);
}

static Walker set_out(const Streets *streets, const Snap *snap, Heading heading, Points *trail)
{
    Walker walker = {streets,      snap->foothold, snap->metres * 3600 / streets->approach_metres_per_hour,
                     snap->metres, trail,          heading,
                     NULL};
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
    double metres = (double)goal.at.metres - walker->foothold.at.metres;
    bool pushes = street_under(walker)->flow == PUSHED_BACK && (walker->heading == LEAVING ? metres < 0 : metres > 0);
    walker->seconds += pushes ? fabs(metres) * 3600 / walker->streets->approach_metres_per_hour
                              : fabs((double)goal.at.seconds - walker->foothold.at.seconds);
    walker->metres += fabs(metres);
    if (walker->strides)
        ARRAY_PUSH(*walker->strides, (Stride){walker->foothold, goal});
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

static Walker leave_dead_ends(const Streets *streets, const Snap *snap, Heading heading, Points *trail)
{
    Walker walker = set_out(streets, snap, heading, trail);
    while (walk_to_parent(&walker))
        continue;
    return walker;
}

StreetId snap_main_street(const Streets *streets, const Snap *snap)
{
    return leave_dead_ends(streets, snap, LEAVING, NULL).foothold.street;
}

static Span span_of(double seconds, double metres)
{
    return (Span){(Seconds)MIN(seconds + 0.5, MAX_SECONDS), metres};
}

static bool may_go(const Street *street, const Bend *from, const Bend *to)
{
    return street->flow != ONE_WAY || from->metres <= to->metres;
}

static void add_gate(Gates *gates, Walker walker, VertexId vertex, BendId bend)
{
    const Bend *here = &walker.foothold.at, *there = &walker.streets->bends.at[bend];
    const Street *street = street_under(&walker);
    if (vertex == NO_ID || !(walker.heading == LEAVING ? may_go(street, here, there) : may_go(street, there, here)))
        return;
    walk_to_bend(&walker, bend);
    gates->anchors[gates->count] = (Anchor){vertex, span_of(walker.seconds, walker.metres).seconds};
    gates->bends[gates->count++] = bend;
}

Gates snap_gates(const Streets *streets, const Snap *snap, Heading heading)
{
    Walker walker = leave_dead_ends(streets, snap, heading, NULL);
    const Street *street = street_under(&walker);
    Gates gates = {0};
    WayOut ends = {.from = street->from, .to = street->to};
    if (heading == LEAVING)
        ends = streets_way_out(streets, walker.foothold.street);
    add_gate(&gates, walker, ends.from, street->first_bend);
    add_gate(&gates, walker, ends.to, street->last_bend);
    return gates;
}

Span snap_trace(const Streets *streets, const Snap *snap, Heading heading, BendId gate, Points *points)
{
    Walker walker = leave_dead_ends(streets, snap, heading, points);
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
    Walker walker = set_out(streets, snap, LEAVING, points);
    while (walker.foothold.street != goal.street)
        walk_to_parent(&walker);
    walk_to(&walker, goal);
}

/* Each position has a circle around it with no street. Where the two overlap, no street is of any help. */
static bool goes_straight(const Streets *streets, const Snap *from, const Snap *to, double metres)
{
    return metres <= from->metres + to->metres && !obstacles_crossed(&streets->obstacles, from->position, to->position);
}

Span snap_direct(const Streets *streets, const Snap *from, const Snap *to, Points *points)
{
    double straight = geo_metres(from->position, to->position);
    if (goes_straight(streets, from, to, straight)) {
        if (points) {
            ARRAY_PUSH(*points, from->position);
            ARRAY_PUSH(*points, to->position);
        }
        return span_of(straight * 3600 / streets->approach_metres_per_hour, straight);
    }
    Walker one = set_out(streets, from, LEAVING, NULL), other = set_out(streets, to, ARRIVING, NULL);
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

static Walker set_out_listing(const Streets *streets, const Snap *snap, Strides *strides)
{
    Walker walker = set_out(streets, snap, LEAVING, NULL);
    walker.strides = strides;
    strides->count = 0;
    return walker;
}

void snap_list_strides(const Streets *streets, const Snap *snap, BendId gate, Strides *strides)
{
    Walker walker = set_out_listing(streets, snap, strides);
    while (walk_to_parent(&walker))
        continue;
    walk_to_bend(&walker, gate);
}

bool snap_list_direct_strides(const Streets *streets, const Snap *from, const Snap *to, Strides *out, Strides *back)
{
    Walker one = set_out_listing(streets, from, out), other = set_out_listing(streets, to, back);
    if (goes_straight(streets, from, to, geo_metres(from->position, to->position)) || !meet(&one, &other))
        return false;
    walk_to(&one, other.foothold);
    return true;
}
