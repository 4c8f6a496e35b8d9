/* Which runs go on as which, with their riders on board: by transfer_type 4 and 5, and else by their blocks. */
#pragma once

#include "timetable/day.h"

/* Past this layover a block's next trip is a new ride, as riders are seldom left in a parked vehicle. */
enum { MAX_BLOCK_LAYOVER = 20 * 60 };

/* Fills the list's continuations, from its calls and names. `runs` gives each trip's service day. The trips that
 * `is_gone` marks are left out; it may be NULL. */
void continuations_find(const Operations *operations, const DayTrip *runs, const bool *is_gone, TripList *list);
