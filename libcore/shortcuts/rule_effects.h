/* How far the rules of each side can take a change from what the streets say. A search that compares journeys by their
 * walks must allow for that. All times are NEVER where there is no bound. */
#pragma once

#include "street/walks.h"
#include "timetable/timetable.h"

typedef struct {
    Seconds price; /* no change takes so much longer than the walk and the buffer */
    Seconds delay; /* none that walks at least so long takes longer at all */
    Seconds slack; /* none is so much quicker */
} RuleEffect;

typedef ARRAY(RuleEffect) SideEffects;

typedef struct {
    SideEffects alighting, boarding; /* per side */
    Seconds longest;                 /* of the rules that take longer than the streets */
} RuleEffects;

/* `walks` are reversed for a mirrored timetable. */
void rule_effects_init(RuleEffects *effects, const Timetable *timetable, const Walks *walks);
void rule_effects_fini(RuleEffects *effects);
