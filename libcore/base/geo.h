/* Distances on the earth, taken on a flat map of the place. They use only arithmetic that IEEE 754 fixes, so every
 * CPU gets the same bits, which the C library's cos() does not promise. */
#pragma once

#include <math.h>
#include <stdbool.h>

#include "base/point.h"
#include "ultra/ultra.h"

#define METRES_PER_UNIT 0.011119508 /* of latitude, on a sphere of 6,371,008.8 m */

/* The flat map around a point. */
typedef struct {
    Point centre;
    double metres_per_lon_unit;
} Plane;

/* Metres east and north of a plane's centre. */
typedef struct {
    double x, y;
} Offset;

/* The point of a segment that is nearest to a plane's centre. */
typedef struct {
    double fraction; /* of the way along the segment */
    double square_metres;
} Projection;

Plane plane_at(Point centre);
double geo_metres(Point one, Point other);
Point geo_between(Point from, Point to, double fraction);

/* The position must be within the range of latitudes and longitudes. */
Point point_of_position(UltraPosition position);

static inline UltraPosition position_of_point(Point point)
{
    return (UltraPosition){point.lat / (double)UNITS_PER_DEGREE, point.lon / (double)UNITS_PER_DEGREE};
}

static inline bool point_equal(Point one, Point other)
{
    return one.lat == other.lat && one.lon == other.lon;
}

static inline bool point_is_on_earth(int64_t lat, int64_t lon)
{
    const int64_t pole = 90 * (int64_t)UNITS_PER_DEGREE;
    return lat >= -pole && lat <= pole && lon >= -2 * pole && lon <= 2 * pole;
}

/* Brings a longitude, or a difference of two, back across the 180th meridian. */
static inline double lon_wrapped(double lon)
{
    const double half_turn = 180.0 * UNITS_PER_DEGREE;
    return lon > half_turn ? lon - 2 * half_turn : lon < -half_turn ? lon + 2 * half_turn : lon;
}

static inline Offset plane_offset(const Plane *plane, Point point)
{
    return (Offset){lon_wrapped((double)point.lon - plane->centre.lon) * plane->metres_per_lon_unit,
                    ((double)point.lat - plane->centre.lat) * METRES_PER_UNIT};
}

static inline Projection plane_project(const Plane *plane, Point from, Point to)
{
    Offset start = plane_offset(plane, from), end = plane_offset(plane, to);
    double dx = end.x - start.x, dy = end.y - start.y;
    double along = -(start.x * dx + start.y * dy), whole = dx * dx + dy * dy;
    double fraction = along <= 0 ? 0 : along >= whole ? 1 : along / whole;
    double x = start.x + fraction * dx, y = start.y + fraction * dy;
    return (Projection){fraction, x * x + y * y};
}
