/* The search for shortcuts as the paper gives it (Algorithm 1 and section 3.3). It cross-checks the lane search. */
#pragma once

#include "shortcuts/shortcuts.h"

typedef enum { EVENT_TO_EVENT, STOP_TO_STOP } ShortcutKind;

typedef struct {
    ShortcutKind kind;
    Seconds witness_limit; /* how long a Dijkstra search goes on after its last candidate; 0 to NEVER */
    uint32_t source_step;  /* 1 for all sources. With more, the result is only a sample. */
} PublishedOptions;

/* STOP_TO_STOP gives some pair of events for each pair of stops, and is fit only for footpaths_project. */
void published_shortcuts(Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks, PublishedOptions options,
                         int threads);
