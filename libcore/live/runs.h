/* The runs that live data says something about, with their calls as they now are. Times are Unix times. */
#pragma once

#include "timetable/catalog.h"

enum { ARRIVAL_IS_LIVE = 1, DEPARTURE_IS_LIVE = 2, IS_SKIPPED = 4, HAS_OWN_SCHEDULE = 8 };

typedef struct {
    int64_t arrival, departure;
    int64_t scheduled_arrival, scheduled_departure;
    StopId stop, scheduled_stop;
    uint32_t allows; /* CAN_BOARD | CAN_ALIGHT */
    uint32_t flags;
} LiveCall;

/* What a run is called, whatever happens to it. */
typedef struct {
    CatalogTripId trip; /* the timetable's; or for a run that it lacks, the added one */
    Date service_date;
    int64_t start; /* its scheduled first departure */
} RunName;

typedef enum {
    RUN_GOES,
    RUN_CANCELLED, /* riders are told */
    RUN_DELETED,   /* as if it had never been planned */
} RunState;

typedef struct {
    RunName name;
    CatalogTripId shown_as; /* the trip whose calls it has: another than its name's for a replacement */
    RunState state;
    uint32_t first_call, call_count;
    int64_t earliest, latest; /* of its scheduled and live times */
    bool differs;             /* from the timetable, in a way that a search can see */
} LiveRun;

typedef struct {
    ARRAY(LiveRun) runs; /* by name, once they are all there */
    ARRAY(LiveCall) calls;
} LiveRuns;

int compare_run_names(const void *one, const void *other);

/* NULL if there is no such run. */
const LiveRun *live_runs_find(const LiveRuns *runs, RunName name);

static inline LiveCall *live_calls_of(const LiveRuns *runs, const LiveRun *run)
{
    return runs->calls.at + run->first_call;
}

/* A run with fewer than two calls that are not skipped takes nobody anywhere. */
bool live_calls_make_a_ride(const LiveCall *calls, uint32_t count);

static inline void live_call_skip(LiveCall *call)
{
    call->allows = 0;
    call->flags |= IS_SKIPPED;
}

static inline LiveCall live_call_as_scheduled(Call call, int64_t midnight)
{
    int64_t arrival = midnight + call.arrival, departure = midnight + call.departure;
    return (LiveCall){arrival, departure, arrival, departure, call.stop, call.stop, call.allows, 0};
}
