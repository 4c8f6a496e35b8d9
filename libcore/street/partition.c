#include "street/partition.h"

#include "base/array.h"

/* Inside a parallel region, the halves of more points than this are tasks for its threads. */
enum { FEW_POINTS = 1024 };

typedef struct {
    const Point *points;
    bool by_lat;
} Axis;

static int along_axis(const void *one, const void *other, void *context)
{
    const Axis *axis = context;
    uint32_t a = *(const uint32_t *)one, b = *(const uint32_t *)other;
    int order = axis->by_lat ? COMPARE(axis->points[a].lat, axis->points[b].lat)
                             : COMPARE(axis->points[a].lon, axis->points[b].lon);
    return order != 0 ? order : COMPARE(a, b);
}

static bool is_taller_than_wide(const Point *points, const uint32_t *ids, size_t count)
{
    Point low = points[ids[0]], high = low;
    for (size_t i = 1; i < count; i++) {
        Point point = points[ids[i]];
        low = (Point){MIN(low.lat, point.lat), MIN(low.lon, point.lon)};
        high = (Point){MAX(high.lat, point.lat), MAX(high.lon, point.lon)};
    }
    /* Bhaskara's cosine, in integers, so that every machine cuts alike. */
    int64_t degrees = high.lat / UNITS_PER_DEGREE, square = degrees * degrees;
    return ((int64_t)high.lat - low.lat) * (32400 + square) > ((int64_t)high.lon - low.lon) * (32400 - 4 * square);
}

void partition_by_place(const Point *points, uint32_t *ids, size_t count, size_t part_count, size_t part_size)
{
    if (count <= part_size || part_count < 2)
        return;
    Axis axis = {points, is_taller_than_wide(points, ids, count)};
    qsort_r(ids, count, sizeof *ids, along_axis, &axis);
    size_t first_parts = part_count / 2, first_count = MIN(count, first_parts * part_size);
#pragma omp task if (count > FEW_POINTS)
    partition_by_place(points, ids, first_count, first_parts, part_size);
    partition_by_place(points, ids + first_count, count - first_count, part_count - first_parts, part_size);
#pragma omp taskwait
}
