/* The parts of stop search and isochrones that need no snapshot. */
#include "analysis/contour.h"
#include "support/test.h"

enum { SIDE = 12, LIMIT = 50 };

static Corner corner_of(const Contour *contour, const Ring *ring, size_t index)
{
    return contour->corners.at[ring->first_corner + index % ring->corner_count];
}

/* 1 inside an anticlockwise ring, -1 inside a clockwise one, and 0 outside. */
static int winding(const Contour *contour, const Ring *ring, Corner point)
{
    int turns = 0;
    for (size_t i = 0; i < ring->corner_count; i++) {
        Corner a = corner_of(contour, ring, i), b = corner_of(contour, ring, i + 1);
        if ((a.y <= point.y) != (b.y <= point.y) && a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x) > point.x)
            turns += b.y > a.y ? 1 : -1;
    }
    return turns;
}

/* Also checks that a polygon's first ring runs anticlockwise, and that the others are clockwise and inside it. */
static int polygons_around(const Contour *contour, Corner point)
{
    int count = 0, in_outer = 0;
    for (size_t r = 0; r < contour->rings.count; r++) {
        const Ring *ring = &contour->rings.at[r];
        bool is_outer = r == 0 || ring[-1].polygon != ring->polygon;
        int turns = winding(contour, ring, point);
        in_outer = is_outer ? turns : in_outer;
        assert_true(turns == 0 || (turns == (is_outer ? 1 : -1) && in_outer == 1));
        count += turns;
    }
    return count;
}

static void polygons_hold_just_the_points_within_the_limit(G_GNUC_UNUSED void **state)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(6);
    size_t holes = 0;
    for (int round = 0; round < 200; round++) {
        Seconds values[SIDE * SIDE];
        for (size_t row = 0; row < SIDE; row++)
            for (size_t column = 0; column < SIDE; column++) {
                bool has_none =
                    row % (SIDE - 1) == 0 || column % (SIDE - 1) == 0 || g_rand_int_range(random, 0, 9) == 0;
                values[row * SIDE + column] = has_none ? NEVER : g_rand_int_range(random, 0, 5 + round % 9) * 10;
            }
        Contour contour = contour_trace(&(Grid){SIDE, SIDE, values}, LIMIT);
        for (size_t row = 0; row < SIDE; row++)
            for (size_t column = 0; column < SIDE; column++)
                assert_int_equal(polygons_around(&contour, (Corner){(double)column, (double)row}),
                                 values[row * SIDE + column] <= LIMIT);
        for (size_t r = 1; r < contour.rings.count; r++)
            holes += contour.rings.at[r].polygon == contour.rings.at[r - 1].polygon;
        contour_fini(&contour);
    }
    assert_true(holes > 100);
}

static void an_edge_lies_where_the_time_runs_out(G_GNUC_UNUSED void **state)
{
    Seconds values[] = {NEVER, NEVER, NEVER, NEVER, NEVER, 40, 80, NEVER, NEVER, NEVER, NEVER, NEVER};
    Contour contour = contour_trace(&(Grid){4, 3, values}, LIMIT);
    const Corner expected[] = {{1, 0.5}, {1.25, 1}, {1, 1.5}, {0.5, 1}};
    assert_int_equal(contour.corners.count, G_N_ELEMENTS(expected));
    assert_memory_equal(contour.corners.at, expected, sizeof expected);
    contour_fini(&contour);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(polygons_hold_just_the_points_within_the_limit),
        cmocka_unit_test(an_edge_lies_where_the_time_runs_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
