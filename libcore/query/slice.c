#include "query/slice.h"

#include "query/tightening.h"

const Schema slice_schema =
    SCHEMA(NESTED_FIELD(Slice, timetable, timetable_schema), NESTED_FIELD(Slice, columns, columns_schema),
           NESTED_FIELD(Slice, stops, stop_index_schema), VALUE_FIELD(Slice, has_shortcuts),
           NESTED_FIELD(Slice, transfers, transfers_schema), NESTED_FIELD(Slice, bounds, bounds_schema),
           OPTIONAL_FIELD(Slice, onward, onward_schema), OPTIONAL_FIELD(Slice, extras, extras_schema),
           OPTIONAL_FIELD(Slice, core_bounds, core_bounds_schema));

static double seconds_now(void)
{
    return (double)g_get_monotonic_time() / G_USEC_PER_SEC;
}

void slice_index(Slice *slice, const Shortcuts *shortcuts, const Walks *walks, int threads)
{
    columns_build(&slice->columns, &slice->timetable);
    Walks directed = slice->timetable.is_mirrored ? walks_reversed(walks) : *walks;
    stop_index_build(&slice->stops, &slice->timetable, &directed);
    core_bounds_build(&slice->core_bounds, &slice->timetable, &directed, COARSE_CORE_BOUNDS, threads);
    slice->has_shortcuts = shortcuts != NULL;
    if (!shortcuts)
        return;
    onward_build(&slice->onward, &slice->timetable);
    transfers_build(&slice->transfers, shortcuts, &slice->timetable);
    bounds_build(&slice->bounds, &slice->timetable, &slice->transfers, &directed, threads);
}

void slice_tighten(Slice *slice, const Walks *walks, int threads)
{
    Walks directed = slice->timetable.is_mirrored ? walks_reversed(walks) : *walks;
    ARRAY_FREE(slice->core_bounds.rows);
    core_bounds_build(&slice->core_bounds, &slice->timetable, &directed, FINE_CORE_BOUNDS, threads);
    bounds_tighten(&slice->bounds, &slice->timetable, &slice->transfers, &slice->onward, threads);
}

bool slice_build(Slice *slice, Timetable *timetable, const Walks *walks, const Work *work, SliceStats *stats,
                 Error *error)
{
    *slice = (Slice){.timetable = *timetable};
    *timetable = (Timetable){0};
    double start = seconds_now();
    Shortcuts shortcuts;
    if (!shortcuts_compute(&shortcuts, &slice->timetable, walks, usual_shortcut_sizes, work, error))
        return false;
    double found = seconds_now();
    slice_index(slice, &shortcuts, walks, work->threads);
    slice_tighten(slice, walks, work->threads);
    *stats = (SliceStats){found - start, seconds_now() - found, shortcuts.boardings.count};
    shortcuts_fini(&shortcuts);
    return true;
}

void slice_add_extras(Slice *slice, const Walks *walks)
{
    extras_build(&slice->extras, &slice->timetable, &slice->transfers, walks);
}

bool slice_check(const Slice *slice, const Walks *walks, Error *error)
{
    const Timetable *timetable = &slice->timetable;
    if (!timetable_check(timetable, walks->slot_of.count, error))
        return false;
    bool valid = columns_are_valid(&slice->columns, timetable) && extras_are_valid(&slice->extras, timetable) &&
                 stop_index_is_valid(&slice->stops, timetable, walks) &&
                 core_bounds_are_valid(&slice->core_bounds, walks) &&
                 (!slice->has_shortcuts ||
                  (transfers_are_valid(&slice->transfers, timetable) && bounds_are_valid(&slice->bounds, timetable) &&
                   onward_is_valid(&slice->onward, timetable)));
    return valid || FAIL(error, ULTRA_CORRUPT, "the shortcuts or their index are inconsistent");
}
