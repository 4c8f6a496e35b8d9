#include "analysis/contour.h"

#include "base/scratch.h"

/* Anticlockwise, so that adding one turns left. */
typedef enum { EAST, NORTH, WEST, SOUTH, SIDE_COUNT } Side;

/* The share of a cell that a ring leaves between itself and a point, so that it stays valid when it is rounded. */
static const double CLEARANCE = 0.05;

/* Where a ring passes between a point within the limit and its neighbour beyond. */
typedef struct {
    size_t point;
    Side side;
} Crossing;

typedef struct {
    const Grid *grid;
    Seconds limit;
    uint32_t *polygons; /* per point, from 1; 0 beyond the limit, or until it is flooded */
    uint8_t *crossed;   /* per point, a bit for each side */
    Contour contour;
} Tracer;

static size_t neighbour(const Grid *grid, size_t point, Side side)
{
    size_t step = side == EAST || side == WEST ? 1 : grid->columns;
    return side == EAST || side == NORTH ? point + step : point - step;
}

static bool is_within(const Tracer *tracer, size_t point)
{
    return tracer->grid->values[point] <= tracer->limit;
}

static void flood(Tracer *tracer, size_t start, uint32_t polygon)
{
    ARRAY(size_t) open = {0};
    tracer->polygons[start] = polygon;
    ARRAY_PUSH(open, start);
    while (open.count) {
        size_t point = open.at[--open.count];
        for (Side side = EAST; side < SIDE_COUNT; side++) {
            size_t next = neighbour(tracer->grid, point, side);
            if (is_within(tracer, next) && !tracer->polygons[next]) {
                tracer->polygons[next] = polygon;
                ARRAY_PUSH(open, next);
            }
        }
    }
    ARRAY_FREE(open);
}

static Corner corner_at(const Tracer *tracer, Crossing crossing)
{
    static const Corner steps[SIDE_COUNT] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    const Grid *grid = tracer->grid;
    Seconds here = grid->values[crossing.point], there = grid->values[neighbour(grid, crossing.point, crossing.side)];
    double share = there == NEVER ? 0.5 : (double)(tracer->limit - here) / (there - here);
    share = CLAMP(share, CLEARANCE, 1 - CLEARANCE);
    size_t column = crossing.point % grid->columns, row = crossing.point / grid->columns;
    return (Corner){(double)column + share * steps[crossing.side].x, (double)row + share * steps[crossing.side].y};
}

/* Keeps the polygon on the left. */
static Crossing next_crossing(const Tracer *tracer, Crossing crossing)
{
    Side ahead = (crossing.side + 1) % SIDE_COUNT;
    size_t beside = neighbour(tracer->grid, crossing.point, ahead);
    if (!is_within(tracer, beside))
        return (Crossing){crossing.point, ahead};
    size_t across = neighbour(tracer->grid, beside, crossing.side);
    if (!is_within(tracer, across))
        return (Crossing){beside, crossing.side};
    return (Crossing){across, (ahead + 2) % SIDE_COUNT};
}

static bool is_crossed(const Tracer *tracer, Crossing crossing)
{
    return tracer->crossed[crossing.point] >> crossing.side & 1;
}

static void trace_ring(Tracer *tracer, Crossing crossing)
{
    Ring ring = {tracer->polygons[crossing.point], tracer->contour.corners.count, 0};
    for (; !is_crossed(tracer, crossing); crossing = next_crossing(tracer, crossing), ring.corner_count++) {
        tracer->crossed[crossing.point] |= (uint8_t)(1U << crossing.side);
        ARRAY_PUSH(tracer->contour.corners, corner_at(tracer, crossing));
    }
    ARRAY_PUSH(tracer->contour.rings, ring);
}

static int compare_rings(const void *one, const void *other)
{
    const Ring *a = one, *b = other;
    return a->polygon != b->polygon ? COMPARE(a->polygon, b->polygon) : COMPARE(a->first_corner, b->first_corner);
}

/* Every ring passes south of some point, and the first to be met of a polygon is its outer one. */
Contour contour_trace(const Grid *grid, Seconds limit)
{
    size_t point_count = grid->columns * grid->rows;
    g_autofree uint32_t *polygons = SCRATCH_NEW(uint32_t, point_count);
    g_autofree uint8_t *crossed = SCRATCH_NEW(uint8_t, point_count);
    Tracer tracer = {grid, limit, .polygons = polygons, .crossed = crossed};
    uint32_t polygon_count = 0;
    for (size_t point = 0; point < point_count; point++) {
        if (!is_within(&tracer, point))
            continue;
        if (!polygons[point])
            flood(&tracer, point, ++polygon_count);
        Crossing south = {point, SOUTH};
        if (!is_within(&tracer, neighbour(grid, point, SOUTH)) && !is_crossed(&tracer, south))
            trace_ring(&tracer, south);
    }
    ARRAY_SORT(tracer.contour.rings, compare_rings);
    return tracer.contour;
}

void contour_fini(Contour *contour)
{
    ARRAY_FREE(contour->rings);
    ARRAY_FREE(contour->corners);
}
