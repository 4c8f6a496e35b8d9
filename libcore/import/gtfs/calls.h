/* From one trip's rows of stop_times.txt to a trip in the catalog and the schedule. */
#pragma once

#include "import/gtfs/loader.h"

enum { BLANK = -1, HEADSIGN_BITS = 28, HEADSIGN_MASK = (1 << HEADSIGN_BITS) - 1 };

typedef struct {
    uint32_t trip; /* among the loader's */
    int32_t sequence;
    Call call;      /* with BLANK for both times or neither */
    float distance; /* shape_dist_traveled, or BLANK */
    uint32_t line;
    uint32_t headsign : HEADSIGN_BITS; /* among the loader's stop_headsigns */
    uint32_t pickup : 2, drop_off : 2; /* UltraArrangement */
} CallRow;

/* Sorts, trims and interpolates the rows in place, and adds the trip or reports why not. */
void calls_add_trip(Loader *loader, TripRow *trip, CallRow *rows, size_t count);
