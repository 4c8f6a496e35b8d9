#include "planner/walk_legs.h"

#include <string.h>

void walk_legs_fini(WalkLegs *walk_legs)
{
    climb_fini(&walk_legs->up);
    climb_fini(&walk_legs->down);
    ARRAY_FREE(walk_legs->points);
    ARRAY_FREE(walk_legs->known);
}

void walk_legs_begin(WalkLegs *walk_legs, WalkScope scope)
{
    walk_legs->scope = scope;
    walk_legs->known.count = 0;
    if (scope.search)
        return;
    if (!walk_legs->up.slots.count) {
        climb_init(&walk_legs->up);
        climb_init(&walk_legs->down);
    }
    walks_climb_from(scope.walks, &walk_legs->up, end_place(scope.origin));
    walks_climb_to(scope.walks, &walk_legs->down, end_place(scope.destination));
}

Seconds walk_legs_direct_seconds(const WalkLegs *walk_legs)
{
    const WalkScope *scope = &walk_legs->scope;
    if (!scope->origin->is_snapped || !scope->destination->is_snapped)
        return NEVER;
    return snap_direct(scope->streets, &scope->origin->snap, &scope->destination->snap, NULL).seconds;
}

static void flush_points(WalkLegs *walk_legs, Polyline *line)
{
    polyline_add_all(line, walk_legs->points.at, walk_legs->points.count);
    walk_legs->points.count = 0;
}

static double draw_direct(WalkLegs *walk_legs, Polyline *line)
{
    const WalkScope *scope = &walk_legs->scope;
    Span span = snap_direct(scope->streets, &scope->origin->snap, &scope->destination->snap, &walk_legs->points);
    flush_points(walk_legs, line);
    return span.metres;
}

static double draw_approach(WalkLegs *walk_legs, Polyline *line, Heading heading, size_t gate)
{
    const End *end = heading == LEAVING ? walk_legs->scope.origin : walk_legs->scope.destination;
    Span span = snap_trace(walk_legs->scope.streets, &end->snap, heading, end->gates.bends[gate], &walk_legs->points);
    if (heading == ARRIVING)
        points_reverse_from(&walk_legs->points, 0);
    flush_points(walk_legs, line);
    return span.metres;
}

/* Copies the edges' ready-made text. Most are a few bytes long, and one copy of a fixed size takes those. */
static double draw_edges(const Streets *streets, Polyline *line, const Path *path)
{
    enum { SHORT = 32 };
    const EdgeShape *shapes = streets->edge_shapes.at;
    size_t bytes = 0;
    uint64_t centimetres = 0;
    for (size_t i = 0; i < path->edge_count; i++) {
        const EdgeShape *shape = &shapes[path->edges[i]];
        __builtin_prefetch(streets->polylines.at + shape->first_byte);
        bytes += shape[1].first_byte - shape->first_byte;
        centimetres += shape->centimetres;
    }
    PolylineText *text = line->text;
    ARRAY_RESERVE(*text, text->count + bytes + SHORT);
    char *out = text->at + text->count;
    for (size_t i = 0; bytes > 0 && i < path->edge_count; i++) {
        const EdgeShape *shape = &shapes[path->edges[i]];
        size_t first = shape->first_byte, length = shape[1].first_byte - first;
        if (length <= SHORT && first + SHORT <= streets->polylines.count)
            memcpy(out, streets->polylines.at + first, SHORT);
        else
            memcpy(out, streets->polylines.at + first, length);
        out += length;
    }
    text->count += bytes;
    return (double)centimetres / 100;
}

/* Takes the path's first and last vertex. */
static double draw_path(WalkLegs *walk_legs, Polyline *line, const Path *path, WalkEnds vertices, WalkEnds found)
{
    const Streets *streets = walk_legs->scope.streets;
    double metres = found.from == REQUEST_END ? draw_approach(walk_legs, line, LEAVING, path->from_anchor) : 0;
    polyline_add(line, streets->graph.points.at[vertices.from]);
    metres += draw_edges(streets, line, path);
    *line = polyline_from(line->text, streets->graph.points.at[vertices.to]);
    return metres + (found.to == REQUEST_END ? draw_approach(walk_legs, line, ARRIVING, path->to_anchor) : 0);
}

static Point point_at_end(const WalkScope *scope, const End *end, StopId found, VertexId vertex)
{
    return found == REQUEST_END ? end->snap.position : scope->streets->graph.points.at[vertex];
}

static void trace_path(const WalkScope *scope, const Path *path, VertexId tail, WalkEnds found)
{
    Course *course = &scope->directions->course;
    const End *origin = scope->origin, *destination = scope->destination;
    if (found.from == REQUEST_END)
        course_add_approach(course, scope->streets, &origin->snap, LEAVING, origin->gates.bends[path->from_anchor]);
    for (size_t i = 0; i < path->edge_count; tail = scope->streets->graph.edges.at[path->edges[i++]].head)
        course_add_edge(course, scope->streets, tail, path->edges[i]);
    if (found.to == REQUEST_END)
        course_add_approach(course, scope->streets, &destination->snap, ARRIVING,
                            destination->gates.bends[path->to_anchor]);
}

/* `path` is NULL for the way that passes no vertex. Streets with no signs can tell nothing but the length. */
static StepRange find_steps(const WalkScope *scope, const Path *path, WalkEnds vertices, const WalkLeg *walk)
{
    const Streets *streets = scope->streets;
    Point from = point_at_end(scope, scope->origin, walk->found.from, vertices.from);
    Point to = point_at_end(scope, scope->destination, walk->found.to, vertices.to);
    if (!streets->signs.signs.count)
        return directions_add_single(scope->directions, ULTRA_WAY_UNKNOWN, from, to, walk->metres);
    if (path)
        trace_path(scope, path, vertices.from, walk->found);
    else
        course_add_direct(&scope->directions->course, streets, &scope->origin->snap, &scope->destination->snap);
    return directions_add_course(scope->directions, &streets->signs, from, walk->metres);
}

const Climb *walk_legs_origin_climb(const WalkLegs *walk_legs)
{
    return walk_legs->scope.search ? search_origin_climb(walk_legs->scope.search) : &walk_legs->up;
}

const Climb *walk_legs_destination_climb(const WalkLegs *walk_legs)
{
    return walk_legs->scope.search ? search_destination_climb(walk_legs->scope.search) : &walk_legs->down;
}

static bool work_out(WalkLegs *walk_legs, WalkEnds ends, WalkLeg *walk)
{
    const WalkScope *scope = &walk_legs->scope;
    Seconds direct = ends.from == REQUEST_END && ends.to == REQUEST_END ? walk_legs_direct_seconds(walk_legs) : NEVER;

    *walk = (WalkLeg){.asked = ends, .found = ends, .seconds = direct, .polyline = scope->text->count};
    Polyline line = {.text = scope->text};
    VertexId start = ends.from == REQUEST_END ? NO_ID : graph_exit(&scope->streets->graph, ends.from);
    const Climb *up = ends.from == REQUEST_END ? walk_legs_origin_climb(walk_legs)
                                               : path_climb_from(scope->finder, scope->walks, start);
    const Climb *down = ends.to == REQUEST_END ? walk_legs_destination_climb(walk_legs)
                                               : path_climb_to(scope->finder, scope->walks, ends.to);
    Path path;
    double metres;
    WalkEnds vertices = {NO_ID, NO_ID};
    bool has_path = path_find(scope->finder, scope->walks, up, down, &path) && path.seconds < direct;
    if (has_path) {
        vertices = (WalkEnds){ends.from == REQUEST_END ? scope->origin->anchors.at[path.from_anchor].vertex : start,
                              ends.to == REQUEST_END ? scope->destination->anchors.at[path.to_anchor].vertex : ends.to};
        if (ends.from == REQUEST_END && !scope->origin->is_snapped)
            walk->found.from = scope->origin->stops.at[path.from_anchor];
        if (ends.to == REQUEST_END && !scope->destination->is_snapped)
            walk->found.to = scope->destination->stops.at[path.to_anchor];
        walk->seconds = path.seconds;
        metres = draw_path(walk_legs, &line, &path, vertices, walk->found);
    } else if (direct != NEVER) {
        metres = draw_direct(walk_legs, &line);
    } else {
        return false;
    }
    polyline_end(&line, walk->polyline);
    walk->seconds = pace_seconds(scope->pace, walk->seconds);
    walk->metres = (uint32_t)MIN(metres + 0.5, UINT32_MAX);
    if (scope->directions)
        walk->steps = find_steps(scope, has_path ? &path : NULL, vertices, walk);
    return true;
}

bool walk_legs_find(WalkLegs *walk_legs, WalkEnds ends, WalkLeg *walk)
{
    for (size_t i = 0; i < walk_legs->known.count; i++) {
        if (walk_legs->known.at[i].asked.from == ends.from && walk_legs->known.at[i].asked.to == ends.to) {
            *walk = walk_legs->known.at[i];
            return true;
        }
    }
    if (!work_out(walk_legs, ends, walk))
        return false;
    ARRAY_PUSH(walk_legs->known, *walk);
    return true;
}

Seconds walk_legs_seconds(WalkLegs *walk_legs, WalkEnds ends)
{
    WalkLeg walk;
    return walk_legs_find(walk_legs, ends, &walk) ? walk.seconds : NEVER;
}

WalkLeg walk_legs_straight(WalkLegs *walk_legs, const Catalog *catalog, WalkEnds ends, Seconds seconds)
{
    WalkLeg walk = {.asked = ends, .found = ends, .seconds = seconds, .polyline = walk_legs->scope.text->count};
    const Location *from = &catalog->locations.at[ends.from], *to = &catalog->locations.at[ends.to];
    Polyline line = {.text = walk_legs->scope.text};
    if (location_has_position(from) && location_has_position(to)) {
        polyline_add(&line, from->point);
        polyline_add(&line, to->point);
        walk.metres = (uint32_t)(geo_metres(from->point, to->point) + 0.5);
    }
    polyline_end(&line, walk.polyline);
    if (walk_legs->scope.directions)
        walk.steps =
            directions_add_single(walk_legs->scope.directions, ULTRA_WAY_UNMAPPED, from->point, to->point, walk.metres);
    return walk;
}
