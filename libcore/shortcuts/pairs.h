/* Shortcuts as a loose list, and the stop-to-stop form of them. */
#pragma once

#include "shortcuts/shortcuts.h"

/* Two events or two stops. */
typedef struct {
    uint32_t from, to;
} IdPair;

typedef ARRAY(IdPair) IdPairs;

/* Walks from stop to stop, of which a change takes at most one. */
typedef struct {
    ARRAY(EdgeId) first_edge; /* per stop, and one more */
    ARRAY(Edge) edges;
} Footpaths;

extern const Schema footpaths_schema;

/* Also drops repeats. */
void id_pairs_sort(IdPairs *pairs);

/* The stop of each event. Free it with g_free. */
StopId *timetable_event_stops(const Timetable *timetable);

/* Frees the pairs. */
void shortcuts_from_pairs(Shortcuts *shortcuts, IdPairs *pairs, const Timetable *timetable);

/* The stop-to-stop shortcuts: a footpath wherever a shortcut joins two stops. */
void footpaths_project(Footpaths *footpaths, const Shortcuts *shortcuts, const Timetable *timetable,
                       const Walks *walks);
bool footpaths_are_valid(const Footpaths *footpaths, size_t stop_count);
