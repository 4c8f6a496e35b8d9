#include "base/geo.h"

/* Taylor's series, good to seven digits up to the poles. */
static double cosine_of_latitude(int32_t lat)
{
    double angle = lat * (M_PI / 180 / UNITS_PER_DEGREE), a2 = angle * angle;
    double tail = 1.0 / 40320 + a2 * (-1.0 / 3628800 + a2 * (1.0 / 479001600));
    return 1 + a2 * (-1.0 / 2 + a2 * (1.0 / 24 + a2 * (-1.0 / 720 + a2 * tail)));
}

Plane plane_at(Point centre)
{
    return (Plane){centre, METRES_PER_UNIT * cosine_of_latitude(centre.lat)};
}

double geo_metres(Point one, Point other)
{
    Plane plane = plane_at((Point){(int32_t)(((int64_t)one.lat + other.lat) / 2), one.lon});
    plane.centre = one;
    Offset offset = plane_offset(&plane, other);
    return sqrt(offset.x * offset.x + offset.y * offset.y);
}

static int32_t nearest_unit(double units)
{
    return (int32_t)(int64_t)(units < 0 ? units - 0.5 : units + 0.5);
}

Point geo_between(Point from, Point to, double fraction)
{
    return (Point){nearest_unit(from.lat + fraction * ((double)to.lat - from.lat)),
                   nearest_unit(lon_wrapped(from.lon + fraction * lon_wrapped((double)to.lon - from.lon)))};
}

Point point_of_position(UltraPosition position)
{
    return (Point){nearest_unit(position.lat * UNITS_PER_DEGREE), nearest_unit(position.lon * UNITS_PER_DEGREE)};
}
