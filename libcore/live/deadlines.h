/* How late a run can leave each stop, and still get to one place by some time with one trip at most.
 *
 * The answer errs early. It holds for every rider that a run stands for, and the place is reached so soon that no rule
 * can make it a worse start for the next change than having alighted there. */
#pragma once

#include "base/heap.h"
#include "shortcuts/rule_effects.h"

typedef struct {
    const Timetable *timetable;
    const Walks *walks;
    RuleEffects effects;
    ARRAY(Seconds) slacks;           /* per stop: the most that a rule saves a rider who boards there */
    ARRAY(Seconds) on_foot, by_trip; /* per node of the core: the latest time to be there */
    Heap queue;
} Deadlines;

void deadlines_init(Deadlines *deadlines, const Timetable *timetable, const Walks *walks);
void deadlines_fini(Deadlines *deadlines);

/* Lowers each stop's item of `latest` to its deadline, which is -NEVER if it has none. */
void deadlines_lower(Deadlines *deadlines, StopId target, Seconds time, Seconds *latest);
