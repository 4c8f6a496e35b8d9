/* What live data adds to the rides of an answer: scheduled times, moved stops and alerts. */
#pragma once

#include "live/live.h"
#include "query/query.h"

/* Zeroed, it is ready. */
typedef struct {
    const Live *live; /* NULL if none is in force */
    const char *language;
    ARRAY(UltraLiveCall) calls;
    ARRAY(UltraLocation) locations; /* of the calls that have a scheduled_stop_code */
    ARRAY(UltraAlert) alerts;
    LiveCalls scratch;
    Indexes found;
} LiveLegs;

void live_legs_fini(LiveLegs *legs);

/* Drops the answer before. `language` may be NULL. */
void live_legs_begin(LiveLegs *legs, const UltraSnapshot *snapshot, const char *language);

/* For each ride in turn, if `live` is set. */
void live_legs_add(LiveLegs *legs, const Day *day, const Timetable *timetable, Ride ride, UltraRide *described);

/* Points the rides at what was added for them. */
void live_legs_finish(LiveLegs *legs, UltraRide *rides, size_t count);
