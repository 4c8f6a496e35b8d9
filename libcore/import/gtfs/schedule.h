/* What is kept of the feeds to unroll any date: when each trip runs, and its calls. */
#pragma once

#include "import/gtfs/gtfs.h"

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
    bool is_exact;
} Frequency;

/* The times of the catalog's trip with the same index. */
typedef struct {
    uint32_t service, zone;
    uint32_t first_call, call_count;
    uint32_t first_frequency, frequency_count;
    bool bars_bikes;
} Template;

struct Schedule {
    GPtrArray *zones; /* of GTimeZone; the first is the region's */
    ARRAY(Service) services;
    ARRAY(Exception) exceptions; /* by service and date */
    ARRAY(Template) templates;
    ARRAY(Call) calls; /* times count from the start of the service day */
    ARRAY(Frequency) frequencies;
    Seconds change_time;
    Seconds latest; /* no run ends later in its service day */
};

bool service_runs_on(const Schedule *schedule, const Service *service, Date date);

/* The first and last dates of a feed's services. The first is after the last if none ever runs. */
DateRange schedule_dates(const Schedule *schedule, uint32_t feed, bool with_trips_only);

/* After all feeds: puts the blocks and the handovers in order. */
void blocks_finish(Feed *feed);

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
