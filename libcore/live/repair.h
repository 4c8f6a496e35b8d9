/* Shortcuts for a revised timetable: the old ones that still apply, and those of the runs that the revision affects.
 * They fit the searches that set out at a given time or later. */
#pragma once

#include "live/affected.h"

typedef struct {
    const Walks *walks;
    Seconds from;
    bool searches_all; /* the old shortcuts break ties otherwise than this program does, so none can be kept */
    ShortcutSizes shortcut_sizes;
    RepairSizes repair_sizes;
    const Work *work;
} RepairOptions;

typedef struct {
    Shortcuts shortcuts;
    Seconds replaced_until; /* every run from `from` until then has been searched */
} Repair;

bool repair_compute(Repair *repair, const Revision *revision, const Shortcuts *old, const RepairOptions *options,
                    Error *error);

/* The old shortcuts whose stop events are as they were, but for those that only runs up to `replaced_until` find. */
void shortcuts_carry_over(Shortcuts *carried, const Revision *revision, const Shortcuts *old, Seconds replaced_until);

/* Appends those of `all` that `known` lacks, as pairs of an alighting and a boarding, rising. */
void shortcuts_subtract(IdPairs *rest, const Shortcuts *all, const Shortcuts *known);

/* Takes such pairs, of which those past the timetable's events are left out. */
void shortcuts_add(Shortcuts *shortcuts, const IdPairs *pairs);
