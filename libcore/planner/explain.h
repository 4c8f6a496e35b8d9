/* The notices that tell what a caller cannot see in the journeys. */
#pragma once

#include "planner/moment.h"
#include "planner/notices.h"

/* Why no draft has a ride, and whether the horizon cut the search short. It may search again, but only if there is no
 * ride and an option could be the cause. */
void explain_journeys(Notices *notices, const RouteJob *job, const Drafts *drafts, MomentScratch *scratch);

/* Which places lie far from the streets that they were joined to. */
void explain_places(Notices *notices, const Itinerary *itinerary);
