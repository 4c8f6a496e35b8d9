/* Marching squares: the polygons around the points of a grid whose values are within a limit.
 *
 * Points that touch only at a corner count as apart, and a ring keeps clear of every point. So no two rings meet, and
 * the polygons of a higher limit cover those of a lower one. */
#pragma once

#include "base/array.h"

typedef struct {
    size_t columns, rows;
    Seconds *values; /* row by row from the south-west; NEVER where there is none, as all along the border */
} Grid;

/* In columns and rows. */
typedef struct {
    double x, y;
} Corner;

typedef struct {
    uint32_t polygon;
    size_t first_corner, corner_count; /* the first corner is not repeated at the end */
} Ring;

/* The rings of a polygon follow one another: the outer one, which runs anticlockwise, and then its clockwise holes. */
typedef struct {
    ARRAY(Ring) rings;
    ARRAY(Corner) corners;
} Contour;

Contour contour_trace(const Grid *grid, Seconds limit);
void contour_fini(Contour *contour);
