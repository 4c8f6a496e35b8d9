/* Picks a few of an answer's journeys that a rider can tell apart.
 *
 * First comes the earliest arrival, or for arrive-by the latest departure, and then the least walking. The others are
 * taken by rising cost: the arrival, plus the walking once more, plus five minutes for each ride. One is passed over if
 * it is like a journey that is already picked: the same lines in the same order, with arrival and walking each less
 * than five minutes apart. */
#pragma once

#include "ultra/ultra.h"

/* Moves at most `most` journeys to the front, in the order that they had, and returns how many. `most` is from 1 to
 * ULTRA_MAX_JOURNEYS. */
size_t choose_journeys(UltraJourney *journeys, size_t count, uint32_t most, bool arrive_by);
