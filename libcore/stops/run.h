/* A run in one day's timetable, and what riders are told about it. Its calls are counted as the catalog counts them,
 * without the seats of format 1. */
#pragma once

#include "stops/day_part.h"
#include "ultra/stops.h"

typedef struct {
    const Catalog *catalog;
    const Day *day;
    const Timetable *timetable;
    const Route *route;
    TripId trip;
} DayRun;

static inline DayRun day_run(const Catalog *catalog, const Day *day, const Timetable *timetable, TripId trip)
{
    return (DayRun){catalog, day, timetable, &timetable->routes.at[timetable_route_of_trip(timetable, trip)], trip};
}

static inline const DayTrip *run_names(const DayRun *run)
{
    return &run->day->trips.at[run->trip];
}

static inline const CatalogTrip *run_trip(const DayRun *run)
{
    return &run->catalog->trips.at[run_names(run)->trip];
}

static inline Date run_service_date(const DayRun *run)
{
    return run->day->date + run_names(run)->service_day;
}

static inline uint32_t run_last_call(const DayRun *run)
{
    return run_trip(run)->call_count - 1;
}

/* The position on the route of its first call. */
static inline uint32_t run_first_position(const DayRun *run)
{
    return !!(run_names(run)->seats & STARTS_AT_SEAT);
}

static inline const RouteStop *run_stop(const DayRun *run, uint32_t call)
{
    return &run->timetable->route_stops.at[run->route->first_stop + run_first_position(run) + call];
}

static inline EventId run_event(const DayRun *run, uint32_t call)
{
    return route_event(run->route, run->trip - run->route->first_trip, run_first_position(run) + call);
}

static inline int64_t run_arrival(const DayRun *run, uint32_t call)
{
    return run->day->midnight + run->timetable->arrivals.at[run_event(run, call)];
}

static inline int64_t run_departure(const DayRun *run, uint32_t call)
{
    return run->day->midnight + run->timetable->departures.at[run_event(run, call)];
}

static inline bool run_can_board(const DayRun *run, uint32_t call)
{
    return call < run_last_call(run) && (run_stop(run, call)->allows & CAN_BOARD);
}

static inline bool run_can_alight(const DayRun *run, uint32_t call)
{
    return call > 0 && (run_stop(run, call)->allows & CAN_ALIGHT);
}

/* The last moment to board it, which decides the days that have it. */
static inline int64_t run_last_departure(const DayRun *run)
{
    return run_departure(run, run_last_call(run) - 1);
}

/* One call, as a board lists it. */
typedef struct {
    DayRun run;
    uint32_t call;
    bool through_only;
    bool is_dropped; /* by live data; the run is then that of a scheduled day */
    int64_t time;
} BoardRow;

/* Appends the trips that its riders may stay on board for, or with `is_before` those that they may come from. */
void run_list_neighbours(const DayRun *run, bool is_before, Indexes *trips);

const char *run_headsign(const DayRun *run, uint32_t call);
UltraRun run_describe(const DayRun *run);
UltraCall run_describe_call(const DayRun *run, uint32_t call);
UltraDeparture row_describe(const BoardRow *row);

UltraLine line_describe(const Catalog *catalog, LineId id);
UltraStop stop_describe(const Catalog *catalog, LocationId id);

/* Orders names as people do, with "2" before "10". */
int compare_line_names(const char *one, const char *other);

/* The stops that a request's stop_id stands for. */
typedef struct {
    LocationId location;
    bool *has_stop; /* per stop; free it with g_free */
} StopSet;

bool stop_set_find(StopSet *set, const Catalog *catalog, const char *id, Error *error);
