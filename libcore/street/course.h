/* A way through the streets as straight segments, each with its sign. The streets must have signs. */
#pragma once

#include "street/snap.h"

typedef enum { SEGMENT_OUTDOORS, SEGMENT_PASSAGE, SEGMENT_LIFT /* at a bend, with no length */ } SegmentKind;

typedef struct {
    Point from, to;
    double metres;
    SignId sign;
    SegmentKind kind;
    bool starts_at_junction;
} Segment;

/* Zeroed, it is empty. */
typedef struct {
    ARRAY(Segment) segments;
    Strides out, back; /* scratch */
    bool is_at_junction;
} Course;

void course_fini(Course *course);
void course_clear(Course *course);

/* Each of these goes on from where the course ends. */
void course_add_line(Course *course, Point from, Point to, double metres);
void course_add_edge(Course *course, const Streets *streets, VertexId tail, EdgeId edge);

/* Along snap_trace, towards the position if one is ARRIVING. */
void course_add_approach(Course *course, const Streets *streets, const Snap *snap, Heading heading, BendId gate);

/* Along snap_direct, which must have found a way. */
void course_add_direct(Course *course, const Streets *streets, const Snap *from, const Snap *to);
