/* Finds which of a list's rules are about which of its calls. The work is linear in both. */
#pragma once

#include "timetable/rules.h"

typedef struct {
    SideId alighting, boarding; /* or NO_ID */
} CallSides;

/* Fills all of `rules` but what is about route stops, and leaves out the rules that join no two of the day's calls.
 * Returns the sides of each call, to be freed with g_free; or NULL if no rule is left. */
CallSides *rules_match(Rules *rules, const TripList *list);
