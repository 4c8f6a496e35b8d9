/* Durations from many starts to a fixed list of places. An engine rides from each start to all stops. The last walks
 * of sixteen starts are then found together, one in each lane. */
#pragma once

#include "query/reach.h"
#include "shortcuts/label.h"

/* An upward search's node, by the row that stands for it. */
typedef struct {
    uint32_t row;
    Reach cost;
} MatrixHub;

/* Read-only once made. It serves any search that is bound to the same walks, in the same direction. */
typedef struct {
    ARRAY(uint32_t) first_hub; /* per place, and one more */
    ARRAY(MatrixHub) hubs;
    GHashTable *rows_outside_core; /* by node; a node of the core is its own row */
    size_t row_count;
} Matrix;

void matrix_init(Matrix *matrix, Search *search, const Place *places, size_t place_count);
void matrix_fini(Matrix *matrix);

/* Fills `results` with one row for each start. It is fastest for multiples of LANES starts. */
void matrix_fill(const Matrix *matrix, Search *search, const Start *starts, size_t start_count, Reach *results);

/* Walks up the core from the rows, and then leaves each place's reaches in `ends`. */
typedef void MatrixKernel(const Matrix *matrix, const Hierarchy *hierarchy, Row *rows, Row *ends);
KERNEL_DECLARE(MatrixKernel, walk_to_places);
