/* Places a trip's stops on its shape. shape_dist_traveled is too often wrong or in other units to be trusted. */
#pragma once

#include "timetable/catalog.h"

enum { MAX_METRES_OFF_SHAPE = 500 };

typedef struct {
    const Point *at;
    size_t count;
} Points;

/* Finds the places, in order along the shape, with the least sum of squared distances to the stops, so that loops and
 * lines that come back along one street fall right. `next` counts from the shape's first point. Takes time in
 * proportion to stops * points, of which there are at least two. False if a stop ends up too far from the shape. */
bool shape_fit(Points shape, Points stops, ShapePlace *places);
