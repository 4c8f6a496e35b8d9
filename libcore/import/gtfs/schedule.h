/* What is kept of the feeds to unroll any date: when each trip runs, and how trips hand riders on to each other. */
#pragma once

#include "import/gtfs/gtfs.h"

/* Past this layover a block's next trip is a new ride, as riders are seldom left in a parked vehicle. */
enum { MAX_BLOCK_LAYOVER = 20 * 60 };

typedef struct {
    uint32_t service;
    Date date;
    bool runs;
} Exception;

typedef struct {
    uint32_t feed;
    DateRange range;
    uint32_t weekdays; /* bit 0 is Monday */
    uint32_t first_exception, exception_count;
    bool has_added_dates;
    uint64_t runs, events; /* of all its trips, on one date */
} Service;

typedef struct {
    Seconds start, end, headway;
} Frequency;

/* The times of the catalog's trip with the same index. */
typedef struct {
    uint32_t service, zone;
    uint32_t first_call, call_count;
    uint32_t first_frequency, frequency_count;
    uint32_t block;                    /* NO_ID for none */
    uint32_t stated_next, stated_prev; /* how many trips transfers.txt lets riders stay on to, and from */
    bool bars_bikes;
} Template;

/* transfer_type 4, or 5 if not `allowed`. */
typedef struct {
    CatalogTripId from, to;
    bool allowed;
} Handover;

struct Schedule {
    GPtrArray *zones; /* of GTimeZone; the first is the region's */
    ARRAY(Service) services;
    ARRAY(Exception) exceptions; /* by service and date */
    ARRAY(Template) templates;
    ARRAY(Call) calls; /* times count from the start of the service day */
    ARRAY(Frequency) frequencies;
    Seconds change_time;
    ARRAY(ListedRule) rules;    /* their names are the catalog's lines and trips, and their places its locations */
    ARRAY(LocationId) stations; /* per stop, or NO_ID */
    ARRAY(Handover) handovers;  /* sorted */
    ARRAY(CatalogTripId) block_trips; /* by block and time */
    Seconds latest;                   /* no run ends later in its service day */
};

/* One vehicle's journey along a template. */
typedef struct {
    int32_t service_day; /* relative to the date that is unrolled */
    CatalogTripId trip;
    Seconds shift; /* from the template's times to the day's */
} Run;

typedef ARRAY(Run) Runs; /* by service day, trip and time */

bool service_runs_on(const Schedule *schedule, const Service *service, Date date);

/* The first and last dates of a feed's services. The first is after the last if none ever runs. */
DateRange schedule_dates(const Schedule *schedule, uint32_t feed, bool with_trips_only);

/* After all feeds: puts the blocks and the handovers in order. */
void continuations_prepare(Schedule *schedule);

/* Sorts the runs, and lists those that go on as another. */
void continuations_find(const Schedule *schedule, Runs *runs, TripList *trips);

static inline const Call *first_call_of(const Schedule *schedule, CatalogTripId trip)
{
    return &schedule->calls.at[schedule->templates.at[trip].first_call];
}

static inline const Call *last_call_of(const Schedule *schedule, CatalogTripId trip)
{
    return first_call_of(schedule, trip) + schedule->templates.at[trip].call_count - 1;
}

static inline uint32_t frequency_runs(const Frequency *frequency)
{
    return (uint32_t)((frequency->end - frequency->start + frequency->headway - 1) / frequency->headway);
}
