/* Where and when a rider can be, and still arrive by a deadline. It errs only towards too late: it ignores rules that
 * lengthen a change, trips that a filter removes, and limits on trips and walking. */
#pragma once

#include "query/criteria.h"

/* One thread's scratch. Zeroed, it is ready. */
typedef struct {
    ARRAY(Seconds) latest;         /* per node of the core: to walk on from there to another ride */
    ARRAY(Seconds) latest_by_rule; /* per alighting side: to arrive there and change by a rule */
    Indexes trip_ends;             /* per route stop: the trips before this one are worth leaving it on */
    ARRAY(Seconds) latest_to_board, group_latest; /* per boarding side, and per group of them */
} Corridor;

/* For the search's last legs, from its departure on. */
void corridor_find(Corridor *corridor, const Search *search, Pace pace, Seconds deadline);

/* With no deadline. */
void corridor_open(Corridor *corridor, const Search *search);

void corridor_fini(Corridor *corridor);
