#include "query/matrix.h"

#include "query/engine.h"

/* 0 for a node outside the core that no place has as a hub. */
static uint32_t row_outside_core(const Matrix *matrix, NodeId node)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(matrix->rows_outside_core, GUINT_TO_POINTER(node)));
}

void matrix_init(Matrix *matrix, Search *search, const Place *places, size_t place_count)
{
    uint32_t core_count = search->walks.hierarchy.core_count;
    *matrix = (Matrix){.rows_outside_core = g_hash_table_new(NULL, NULL), .row_count = (size_t)core_count + 1};
    ARRAY_PUSH(matrix->first_hub, 0);
    for (size_t p = 0; p < place_count; p++) {
        walks_climb_to(&search->walks, &search->down, places[p]);
        for (size_t v = 0; v < search->down.visits.count; v++) {
            Visit visit = search->down.visits.at[v];
            if (visit.node >= core_count && row_outside_core(matrix, visit.node) == 0)
                g_hash_table_insert(matrix->rows_outside_core, GUINT_TO_POINTER(visit.node),
                                    GSIZE_TO_POINTER(matrix->row_count++));
            uint32_t row = visit.node < core_count ? visit.node : row_outside_core(matrix, visit.node);
            ARRAY_PUSH(matrix->hubs, (MatrixHub){row, reach_of(visit.seconds, 0)});
        }
        ARRAY_PUSH(matrix->first_hub, (uint32_t)matrix->hubs.count);
    }
}

void matrix_fini(Matrix *matrix)
{
    ARRAY_FREE(matrix->first_hub);
    ARRAY_FREE(matrix->hubs);
    g_hash_table_destroy(matrix->rows_outside_core);
}

static void ride_from(const Matrix *matrix, Search *search, const Start *start, Row *rows, size_t lane)
{
    const Walks *walks = &search->walks;
    const Reach *by_ride = search_reach_stops(search, start);
    for (size_t slot = 0; slot < walks->slot_nodes.count; slot++)
        rows[walks_exit_node(walks, slot)].lane[lane] = by_ride[slot];
    for (size_t v = 0; v < search->up.visits.count; v++) {
        Visit visit = search->up.visits.at[v];
        bool in_core = visit.node < walks->hierarchy.core_count;
        uint32_t row = in_core ? visit.node : row_outside_core(matrix, visit.node);
        if (in_core || row != 0)
            rows[row].lane[lane] = MIN(rows[row].lane[lane], reach_of(visit.seconds, 0));
    }
}

void matrix_fill(const Matrix *matrix, Search *search, const Start *starts, size_t start_count, Reach *results)
{
    size_t place_count = matrix->first_hub.count - 1;
    Row *rows = g_aligned_alloc(matrix->row_count + place_count, sizeof(Row), alignof(Row)),
        *ends = rows + matrix->row_count;
    for (size_t first = 0; first < start_count; first += LANES) {
        size_t lane_count = MIN(LANES, start_count - first);
        for (size_t row = 0; row < matrix->row_count; row++)
            for (size_t lane = 0; lane < LANES; lane++)
                rows[row].lane[lane] = OUT_OF_REACH;
        for (size_t lane = 0; lane < lane_count; lane++)
            ride_from(matrix, search, &starts[first + lane], rows, lane);
        KERNEL_PICK(walk_to_places)(matrix, &search->walks.hierarchy, rows, ends);
        for (size_t lane = 0; lane < lane_count; lane++)
            for (size_t p = 0; p < place_count; p++) {
                Reach reach = ends[p].lane[lane];
                results[(first + lane) * place_count + p] =
                    reach_seconds(reach) <= starts[first + lane].longest ? reach : OUT_OF_REACH;
            }
    }
    g_aligned_free(rows);
}
