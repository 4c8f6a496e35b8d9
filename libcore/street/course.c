#include "street/course.h"

void course_fini(Course *course)
{
    ARRAY_FREE(course->segments);
    ARRAY_FREE(course->out);
    ARRAY_FREE(course->back);
}

void course_clear(Course *course)
{
    course->segments.count = 0;
    course->is_at_junction = false;
}

static void add_segment(Course *course, Segment segment)
{
    segment.starts_at_junction = course->is_at_junction;
    course->is_at_junction &= segment.metres == 0;
    ARRAY_PUSH(course->segments, segment);
}

void course_add_line(Course *course, Point from, Point to, double metres)
{
    add_segment(course, (Segment){from, to, .metres = metres});
}

/* `bend` is the one at the lower end of the segment that both points are on. */
static void add_along(Course *course, const Streets *streets, BendId bend, Bend from, Bend to)
{
    SignId sign = streets->signs.of_bends.at[bend] & ~BEND_HAS_LIFT;
    add_segment(course, (Segment){from.point, to.point, fabs((double)to.metres - from.metres), .sign = sign});
}

static void pass_bend(Course *course, const Streets *streets, BendId bend)
{
    Point point = streets->bends.at[bend].point;
    if (streets->signs.of_bends.at[bend] & BEND_HAS_LIFT)
        add_segment(course, (Segment){point, point, .kind = SEGMENT_LIFT});
}

static bool is_at_bend(const Streets *streets, Foothold foothold)
{
    const Bend *bend = &streets->bends.at[foothold.bend];
    return point_equal(foothold.at.point, bend->point) && foothold.at.metres == bend->metres;
}

/* A lift at its start belongs to the stride before. */
static void add_stride(Course *course, const Streets *streets, Foothold from, Foothold to)
{
    course->is_at_junction = true;
    Bend here = from.at;
    for (BendId bend = from.bend; bend != to.bend;) {
        BendId segment = bend, next = bend < to.bend ? ++bend : bend--;
        if (next != from.bend || !is_at_bend(streets, from)) {
            add_along(course, streets, segment, here, streets->bends.at[next]);
            pass_bend(course, streets, next);
        }
        here = streets->bends.at[next];
    }
    if (from.bend < to.bend && is_at_bend(streets, to))
        return;
    add_along(course, streets, to.bend, here, to.at);
    if (is_at_bend(streets, to))
        pass_bend(course, streets, to.bend);
}

void course_add_edge(Course *course, const Streets *streets, VertexId tail, EdgeId edge)
{
    EdgeCourse bends = streets->signs.of_edges.at[edge];
    const Point *points = streets->graph.points.at;
    if (bends.first == NO_ID)
        add_segment(course,
                    (Segment){points[tail], points[streets->graph.edges.at[edge].head],
                              streets->edge_shapes.at[edge].centimetres / 100.0, bends.last, .kind = SEGMENT_PASSAGE});
    else if (bends.first != bends.last)
        add_stride(course, streets, (Foothold){NO_ID, bends.first, streets->bends.at[bends.first]},
                   (Foothold){NO_ID, bends.last, streets->bends.at[bends.last]});
}

static void set_out(Course *course, const Streets *streets, const Snap *snap)
{
    course_add_line(course, snap->position, snap->foothold.at.point, snap->metres);
    for (size_t i = 0; i < course->out.count; i++)
        add_stride(course, streets, course->out.at[i].from, course->out.at[i].to);
}

static void arrive(Course *course, const Streets *streets, const Snap *snap)
{
    for (size_t i = course->back.count; i-- > 0;)
        add_stride(course, streets, course->back.at[i].to, course->back.at[i].from);
    course_add_line(course, snap->foothold.at.point, snap->position, snap->metres);
}

void course_add_approach(Course *course, const Streets *streets, const Snap *snap, Heading heading, BendId gate)
{
    snap_list_strides(streets, snap, gate, heading == LEAVING ? &course->out : &course->back);
    (heading == LEAVING ? set_out : arrive)(course, streets, snap);
}

void course_add_direct(Course *course, const Streets *streets, const Snap *from, const Snap *to)
{
    if (snap_list_direct_strides(streets, from, to, &course->out, &course->back)) {
        set_out(course, streets, from);
        arrive(course, streets, to);
    } else {
        course_add_line(course, from->position, to->position, geo_metres(from->position, to->position));
    }
}
