/* The parts of a sketch. A part is a strongly connected component, so one-way streets trap no one. */
#pragma once

#include "import/sketch/sketch.h"

enum { MAINLAND_METRES = 20000 }; /* a part with this much street is no stray piece of another */

typedef struct {
    uint32_t *of;   /* per node: its part, numbered below the count of nodes */
    double *metres; /* per part */
} Parts;

/* By the links that `is_used` marks, or by all if it is NULL. */
Parts parts_find(const Sketch *sketch, const bool *is_used);
void parts_fini(Parts *parts);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Parts, parts_fini)

/* Marks the links that have both ends in marked parts. Free the marks with g_free. */
bool *parts_links(const Parts *parts, const Sketch *sketch, const bool *is_marked);
