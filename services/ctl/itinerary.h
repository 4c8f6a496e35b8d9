/* Journeys as text for a terminal. */
#pragma once

#include "ctl/answerer.h"

/* Prints to stdout, in the region's local time. A time on another date than `asked` shows the days between. */
bool itinerary_print(const RouteResponse *response, int64_t asked, Error *error);
