/* Turns a walk's course into the steps that a rider is told. */
#pragma once

#include "street/course.h"

/* Segments that one step may cover. */
typedef struct {
    size_t first,
        end; /* those that give it its sign and its directions; lesser ones around them may add to its length */
    double metres;
    SignText sign;
    SegmentKind kind;
} StepDraft;

/* One thread's. Zeroed, it is ready. */
typedef struct {
    Course course;
    ARRAY(StepDraft) drafts;
    ARRAY(UltraStep) steps; /* of all legs */
} Directions;

/* Some of the steps. */
typedef struct {
    size_t first, count;
} StepRange;

void directions_fini(Directions *directions);

/* Adds at least one step for the course, which starts at `start`, and clears it. Their lengths add up to `metres`. */
StepRange directions_add_course(Directions *directions, const Signs *signs, Point start, uint32_t metres);

/* Adds one step for a whole walk. */
StepRange directions_add_single(Directions *directions, UltraWay way, Point from, Point to, uint32_t metres);
