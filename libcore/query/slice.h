/* One day's timetable with all that ULTRA-TB needs for one profile. */
#pragma once

#include "base/work.h"
#include "street/walks.h"
#include "timetable/timetable.h"

typedef struct {
    Timetable timetable;
} Slice;

typedef struct {
    double shortcut_seconds, index_seconds;
    uint64_t event_shortcuts;
} SliceStats;

/* Raised whenever walks_build or slice_build would give other bytes for the same input, so that a
 * builder does not take an older result from the store. */
enum { PREPROCESSING_REVISION = 1 };

extern const Schema slice_schema;

/* Takes over the timetable's arrays, also on failure. Free the slice with schema_free. */
bool slice_build(Slice *slice, Timetable *timetable, const Walks *walks, const Work *work, SliceStats *stats,
                 Error *error);

bool slice_check(const Slice *slice, const Walks *walks, Error *error);
