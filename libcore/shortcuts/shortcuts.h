/* ULTRA's event-to-event shortcuts: the changes between trips that some optimal journey needs. */
#pragma once

#include "base/work.h"
#include "street/walks.h"
#include "timetable/timetable.h"

typedef struct {
    Indexes first_boarding; /* per event at which a rider alights, and one more */
    Indexes boardings;      /* events, rising, for each event */
} Shortcuts;

/* Sizes that tests shrink, so that small networks take the paths of large ones. */
typedef struct {
    uint32_t most_tag_bits;
    uint32_t most_rule_steps; /* that are listed in advance, for one side */
    uint32_t most_whole_rows; /* if its batches come to no more rows in all, a cluster sweeps the whole network */

    /* How far to look for witnesses. Less gives more spare shortcuts. */
    Seconds longest_first_walk; /* to some stop of the first route */
    uint32_t most_first_stops;  /* that stop is one of so many that are nearest */
    uint32_t most_arcs_up;      /* from each node of the hierarchy, between the trips */
    uint32_t most_steps_down;   /* to each node, likewise; at least 1 */
    uint32_t most_neighbours;   /* the last walk starts at one of so many stops that are nearest to its end */
    uint32_t near_neighbours;   /* the routes to the nearest so many are scanned for that */
} ShortcutSizes;

/* One of `count` parts of the search, from 0. The parts are the same on any threads and CPU path. */
typedef struct {
    uint32_t index, count;
} Share;

/* Picks the runs to search, by their stop and time. Zeroed, it picks all.
 *
 * Live updates mix the shortcuts of some runs on a changed timetable with those of the other runs on the old one. So
 * only a run's spare shortcuts may depend on which other runs are searched, and ties must fall by the order of routes,
 * trips, positions, sides and places alone, whatever else the timetable holds. */
typedef struct {
    bool (*picks)(const void *context, StopId stop, Seconds departure);
    const void *context;
} RunFilter;

extern const ShortcutSizes usual_shortcut_sizes;
extern const Schema shortcuts_schema;

/* Fails only if it is cancelled, or if there are more shortcuts than 32 bits can count. */
bool shortcuts_compute(Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes,
                       const Work *work, Error *error);
bool shortcuts_compute_share(Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes,
                             Share share, const Work *work, Error *error);

bool shortcuts_compute_runs(Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes,
                            RunFilter filter, const Work *work, Error *error);

/* Of all shares, it makes what shortcuts_compute gives. Stored ones must have passed their check. */
bool shortcuts_merge(Shortcuts *shortcuts, const Shortcuts *shares, size_t count, Error *error);

bool shortcuts_check(const Shortcuts *shortcuts, const Timetable *timetable, Error *error);
void shortcuts_fini(Shortcuts *shortcuts);
