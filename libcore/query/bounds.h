/* Lower bounds that steer the query: for each cell of the streets and each route stop, the least time from arriving
 * there on board to being in the cell.
 *
 *   rows   | cell 0: route stop 0, 1, ... and LANES more | cell 1: ...
 *   item   | with one or more changes : 16 | with no change : 16 |        seconds; longer times are cut
 */
#pragma once

#include "query/transfers.h"

typedef struct {
    uint32_t shift; /* a vertex's row is its cell without so many low bits */
    ARRAY(uint32_t) rows;
} Bounds;

extern const Schema bounds_schema;

void bounds_build(Bounds *bounds, const Timetable *timetable, const TripTransfers *transfers, const Walks *walks,
                  int threads);
bool bounds_are_valid(const Bounds *bounds, const Timetable *timetable);

static inline size_t bounds_row_length(const Timetable *timetable)
{
    return timetable->route_stops.count + LANES;
}

static inline const uint32_t *bounds_toward(const Bounds *bounds, const Timetable *timetable, const Walks *walks,
                                            VertexId vertex)
{
    return bounds->rows.at + (size_t)(walks->cell_of.at[vertex] >> bounds->shift) * bounds_row_length(timetable);
}
