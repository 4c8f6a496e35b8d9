/* One message while it is being matched to a snapshot. */
#pragma once

#include "live/lookup.h"
#include "live/message.h"
#include "live/runs.h"
#include "live/tally.h"

/* A time that is further from its schedule is more likely of another day's run, or of a broken clock. */
enum { MAX_DELAY = 20 * SECONDS_PER_HOUR };

typedef struct {
    Lookup *lookup;
    uint32_t feed;
    int64_t made_at; /* the header's time, or where that is of no use, when the message came */
    Tally *tally;
} Reading;

/* An event's `time` in seconds; 0 if it gives none that can be used. With an `id`, a fault is tallied. */
int64_t reading_time(const Reading *reading, int64_t time, const char *id);

/* identify.c: finds the run that an update is about, or says why not. */
bool identify_run(const Reading *reading, const Rt__Update *update, ScheduledRun *run, Verdict *failure);

/* placing.c: fills, for each call of a run, the update that is about it or NULL. */
void place_updates(const Reading *reading, const Rt__Update *update, CatalogTripId trip, LiveCall *calls,
                   const Rt__Call **placed);

/* predict.c: applies an update to the calls of a trip, which come as they are scheduled. */
void predict_calls(const Reading *reading, const Rt__Update *update, CatalogTripId trip, LiveCall *calls);

/* Takes pickup_type and drop_off_type from an update. */
void predict_allows(const Rt__Call *update, LiveCall *call);

/* The time of a call's arrival, or else of its departure; 0 if it has neither. */
static inline int64_t reading_any_time(const Reading *reading, const Rt__Call *call)
{
    int64_t time = call->arrival ? reading_time(reading, call->arrival->time, NULL) : 0;
    return time || !call->departure ? time : reading_time(reading, call->departure->time, NULL);
}

static inline const char *update_id(const Rt__Update *update)
{
    return update->trip && update->trip->trip_id ? update->trip->trip_id : "";
}
