/* One day's timetable with all that ULTRA-TB needs for one profile. */
#pragma once

#include "paper/paper.h"
#include "query/bounds.h"
#include "query/core_bounds.h"
#include "query/stop_index.h"
#include "timetable/columns.h"
#include "timetable/onward.h"

typedef struct {
    Timetable timetable;
    Columns columns;
    StopIndex stops;
    CoreBounds core_bounds;
    uint32_t has_shortcuts; /* without them, the next three are empty and only MR can answer */
    TripTransfers transfers;
    Bounds bounds;
    Onward onward;
    Extras extras;
} Slice;

typedef struct {
    double shortcut_seconds, index_seconds;
    uint64_t event_shortcuts;
} SliceStats;

/* Raised whenever walks_build or slice_build would give other bytes for the same input, so that a
 * builder does not take an older result from the store. */
enum { PREPROCESSING_REVISION = 8 };

extern const Schema slice_schema;

/* Takes over the timetable's arrays, also on failure. Free the slice with schema_free. Here and below, `walks` are the
 * real ones even if the timetable is mirrored. */
bool slice_build(Slice *slice, Timetable *timetable, const Walks *walks, const Work *work, SliceStats *stats,
                 Error *error);

/* The second step of slice_build: adds all that it needs to a slice that has only its timetable. `shortcuts` may be
 * NULL. */
void slice_index(Slice *slice, const Shortcuts *shortcuts, const Walks *walks, int threads);

/* The last step of slice_build, for a slice with shortcuts. It only makes queries quicker. */
void slice_tighten(Slice *slice, const Walks *walks, int threads);

/* Adds what the other engines need to a slice that has shortcuts and is not mirrored. */
void slice_add_extras(Slice *slice, const Walks *walks);

bool slice_check(const Slice *slice, const Walks *walks, Error *error);
