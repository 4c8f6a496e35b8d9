/* The journeys of one moment, through any places on the way.
 *
 * Each stage is searched from every arrival at its origin that no other beats. A part of a journey that is beaten can
 * be swapped for the one that beats it, so nothing is lost. */
#pragma once

#include "planner/route_job.h"

/* One thread's scratch. Zeroed, it is ready. */
typedef struct {
    Drafts before, reversed;
} MomentScratch;

void moment_scratch_fini(MomentScratch *scratch);

/* Replaces the drafts with the goal's Pareto set, settled, by trips and then by time. */
bool moment_plan(MomentScratch *scratch, RouteJob *job, const Goal *goal, Drafts *drafts, Error *error);

/* Swaps one of the request's drafts for a journey that is as good and starts latest in own time. Only one with places
 * on the way needs this: a search sees to it for a single stage. */
bool moment_start_late(MomentScratch *scratch, RouteJob *job, Draft *draft, Error *error);

/* The stages in the order in which a goal's searches take them. */
static inline size_t stage_at_step(const Itinerary *itinerary, size_t step, bool arrive_by)
{
    return arrive_by ? itinerary->stage_count - 1 - step : step;
}
