/* Engines that only the experiments use. */
#pragma once

#include "query/engines.h"

/* HL-RAPTOR: a change goes up to the hubs of one stop's label, and down to the stops whose labels hold them. */
extern const Engine hl_raptor_engine;

/* ULTRA-CSA's scan for a planner that caps every walk: the first, the last, the direct one and each change. */
typedef struct CappedPlanner CappedPlanner;

/* The slice must have extras. */
CappedPlanner *capped_planner_new(const Walks *walks, const Slice *slice, Seconds cap);
void capped_planner_free(CappedPlanner *planner);

/* The planner's own search, bound and ready for search_route. */
Search *capped_planner_search(CappedPlanner *planner);

/* The same timetable with other footpaths, and with the transfers that TB's preprocessing makes of them. It shares the
 * timetable's and the footpaths' arrays. Returns the number of transfers. */
size_t footpath_slice_init(Slice *slice, const Timetable *timetable, const Walks *walks, const Footpaths *footpaths,
                           int threads);
void footpath_slice_fini(Slice *slice);
