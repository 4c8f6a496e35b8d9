#include "import/gtfs/shape_fit.h"

#include <math.h>

#include "base/geo.h"

typedef struct {
    double share; /* of the segment */
    double squared_distance;
} Foot;

static double units_east(Point from, Point to)
{
    const double turn = 360.0 * UNITS_PER_DEGREE, east = (double)to.lon - from.lon;
    return east > turn / 2 ? east - turn : east < -turn / 2 ? east + turn : east;
}

/* How much narrower a unit of longitude is than one of latitude. */
static double narrowing_at(Point point)
{
    return cos(point.lat * (G_PI / 180 / UNITS_PER_DEGREE));
}

static inline Foot foot_on(const Point *segment, Point stop, double narrowing)
{
    double along_x = units_east(segment[0], segment[1]) * narrowing, along_y = (double)segment[1].lat - segment[0].lat;
    double x = units_east(segment[0], stop) * narrowing, y = (double)stop.lat - segment[0].lat;
    double dot = x * along_x + y * along_y, length = along_x * along_x + along_y * along_y;
    double share = dot <= 0 ? 0 : dot >= length ? 1 : dot / length;
    x -= share * along_x;
    y -= share * along_y;
    return (Foot){share, x * x + y * y};
}

static Point point_along(const Point *segment, double share)
{
    if (llabs((int64_t)segment[1].lon - segment[0].lon) > 180 * UNITS_PER_DEGREE)
        return segment[share > 0.5];
    return (Point){segment[0].lat + (int32_t)lround(share * ((double)segment[1].lat - segment[0].lat)),
                   segment[0].lon + (int32_t)lround(share * ((double)segment[1].lon - segment[0].lon))};
}

/* cost[j] is the least cost of the stops so far with the latest on segment j or before. A bit is set where that stop
 * lies on j itself. A stop with no position costs nothing anywhere. */
static void choose_segments(Points shape, Points stops, ShapePlace *places)
{
    size_t segments = shape.count - 1;
    g_autofree double *cost = g_new0(double, segments);
    g_autofree uint8_t *lies_on = g_new0(uint8_t, stops.count * segments / 8 + 1);
    for (size_t i = 0, cell = 0; i < stops.count; i++) {
        Point stop = stops.at[i];
        double narrowing = narrowing_at(stop), best = INFINITY;
        for (size_t j = 0; j < segments; j++, cell++) {
            double here =
                cost[j] + (stop.lat || stop.lon ? foot_on(shape.at + j, stop, narrowing).squared_distance : 0);
            if (here < best) {
                best = here;
                lies_on[cell / 8] |= (uint8_t)(1 << cell % 8);
            }
            cost[j] = best;
        }
    }
    for (size_t i = stops.count, j = segments - 1; i-- > 0;) {
        while (!(lies_on[(i * segments + j) / 8] >> (i * segments + j) % 8 & 1))
            j--;
        places[i].next = (uint32_t)j + 1;
    }
}

bool shape_fit(Points shape, Points stops, ShapePlace *places)
{
    choose_segments(shape, stops, places);
    double share = 0;
    for (size_t i = 0; i < stops.count; i++) {
        const Point *segment = shape.at + places[i].next - 1;
        Point stop = stops.at[i];
        bool has_position = stop.lat || stop.lon;
        if (i && places[i].next != places[i - 1].next)
            share = 0;
        if (has_position)
            share = fmax(share, foot_on(segment, stop, narrowing_at(stop)).share);
        places[i].point = point_along(segment, share);
        if (has_position && geo_metres(stop, places[i].point) > MAX_METRES_OFF_SHAPE)
            return false;
    }
    return true;
}
