#include "base/lanes.h"
#include "query/matrix.h"

void KERNEL(walk_to_places)(const Matrix *matrix, const Hierarchy *hierarchy, Row *rows, Row *ends)
{
    const Ascent *up = &hierarchy->forward;
    for (NodeId node = hierarchy->core_count; node-- > 0;) {
        Lanes here = lanes_load(rows + node);
        for (size_t a = up->first_arc.at[node], end = up->first_arc.at[node + 1]; a < end; a++) {
            Row *higher = rows + up->arcs.at[a].higher;
            lanes_store(higher, lanes_min(lanes_load(higher),
                                          lanes_add(here, lanes_splat(reach_of(up->arcs.at[a].seconds, 0)))));
        }
    }
    for (size_t p = 0; p + 1 < matrix->first_hub.count; p++) {
        Lanes best = lanes_splat(OUT_OF_REACH);
        for (size_t h = matrix->first_hub.at[p]; h < matrix->first_hub.at[p + 1]; h++)
            best = lanes_min(
                best, lanes_add(lanes_load(rows + matrix->hubs.at[h].row), lanes_splat(matrix->hubs.at[h].cost)));
        lanes_store(ends + p, best);
    }
}
