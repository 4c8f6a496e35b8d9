#include "import/gtfs/shape_fit.h"

#include "base/geo.h"
#include "base/scratch.h"

static bool has_position(Point stop)
{
    return stop.lat || stop.lon;
}

/* cost[j] is the least cost of the stops so far with the latest on segment j or before. A bit is set where that stop
 * lies on j itself. A stop with no position costs nothing anywhere. */
static void choose_segments(Points shape, Points stops, ShapePlace *places)
{
    size_t segments = shape.count - 1;
    g_autofree double *cost = SCRATCH_NEW(double, segments);
    g_autofree uint8_t *lies_on = SCRATCH_NEW(uint8_t, stops.count * segments / 8 + 1);
    for (size_t i = 0, cell = 0; i < stops.count; i++) {
        Plane plane = plane_at(stops.at[i]);
        double best = INFINITY;
        for (size_t j = 0; j < segments; j++, cell++) {
            double here = cost[j];
            if (has_position(stops.at[i]))
                here += plane_project(&plane, shape.at[j], shape.at[j + 1]).square_metres;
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
    double fraction = 0;
    for (size_t i = 0; i < stops.count; i++) {
        Point stop = stops.at[i], from = shape.at[places[i].next - 1], to = shape.at[places[i].next];
        Plane plane = plane_at(stop);
        if (i && places[i].next != places[i - 1].next)
            fraction = 0;
        if (has_position(stop))
            fraction = fmax(fraction, plane_project(&plane, from, to).fraction);
        places[i].point = geo_between(from, to, fraction);
        if (has_position(stop) && geo_metres(stop, places[i].point) > MAX_METRES_OFF_SHAPE)
            return false;
    }
    return true;
}
