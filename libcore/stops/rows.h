/* Finds the rows of a board that lie nearest to a time, on one side of it. */
#pragma once

#include "stops/live_details.h"

typedef ARRAY(BoardRow) BoardRows;

typedef struct {
    const UltraSnapshot *snapshot;
    const bool *has_stop; /* per stop */
    const bool *has_line; /* per line; NULL for all */
    bool arrivals;
    bool is_backward; /* it looks before the time */
    int64_t time;
    int64_t latest; /* included */
    size_t wanted;
    LiveDetails *live;
} RowSearch;

/* Fills `rows` in the board's order: with all those at the time itself, the `wanted` nearest to it if there are so
 * many, and all at the same time as one of those. Any further from it may have gaps between them. */
void rows_find(const RowSearch *search, BoardRows *rows);
