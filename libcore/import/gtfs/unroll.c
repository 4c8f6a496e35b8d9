/* From the schedule to the trips of one date. */
#include "base/scratch.h"
#include "base/zone.h"
#include "import/gtfs/schedule.h"
#include "import/limits.h"
#include "timetable/continuations.h"

/* One vehicle's journey along a template. */
typedef struct {
    int32_t service_day; /* relative to the date that is unrolled */
    CatalogTripId trip;
    Seconds shift; /* from the template's times to the day's */
} Run;

typedef ARRAY(Run) Runs;

typedef struct {
    const Schedule *schedule;
    Date date;
    int64_t midnight;
    Seconds begin, end; /* a run is kept if it can be boarded from `begin`, and starts before `end` */
    Runs *runs;         /* NULL to count only */
    uint64_t events;
} Unrolling;

static void add_run(Unrolling *unrolling, Run run)
{
    const Schedule *schedule = unrolling->schedule;
    if (last_call_of(schedule, run.trip)[-1].departure + run.shift < unrolling->begin ||
        first_call_of(schedule, run.trip)->departure + run.shift >= unrolling->end)
        return;
    unrolling->events += schedule->templates.at[run.trip].call_count;
    if (unrolling->runs)
        ARRAY_PUSH(*unrolling->runs, run);
}

static void add_runs_of(Unrolling *unrolling, CatalogTripId trip, int32_t service_day, Seconds start)
{
    const Schedule *schedule = unrolling->schedule;
    const Template *template = &schedule->templates.at[trip];
    Run run = {.service_day = service_day, .trip = trip, .shift = start};
    if (!template->frequency_count)
        add_run(unrolling, run);
    for (uint32_t i = 0; i < template->frequency_count; i++) {
        const Frequency *frequency = &schedule->frequencies.at[template->first_frequency + i];
        for (Seconds time = frequency->start; time < frequency->end; time += frequency->headway) {
            run.shift = start + time - first_call_of(schedule, trip)->departure;
            add_run(unrolling, run);
        }
    }
}

static void add_service_day(Unrolling *unrolling, int32_t service_day)
{
    const Schedule *schedule = unrolling->schedule;
    Date date = unrolling->date + service_day;
    g_autofree Seconds *starts = SCRATCH_NEW(Seconds, schedule->zones->len);
    bool is_in_window = false;
    for (size_t zone = 0; zone < schedule->zones->len; zone++) {
        starts[zone] = (Seconds)(zone_service_start(schedule->zones->pdata[zone], date) - unrolling->midnight);
        is_in_window |= starts[zone] < unrolling->end && starts[zone] + schedule->latest >= unrolling->begin;
    }
    if (!is_in_window)
        return;
    g_autofree bool *runs = SCRATCH_NEW(bool, schedule->services.count);
    for (size_t service = 0; service < schedule->services.count; service++)
        runs[service] = service_runs_on(schedule, &schedule->services.at[service], date);
    for (CatalogTripId trip = 0; trip < schedule->templates.count && unrolling->events <= MAX_EVENTS_PER_DAY; trip++)
        if (runs[schedule->templates.at[trip].service])
            add_runs_of(unrolling, trip, service_day, starts[schedule->templates.at[trip].zone]);
}

static void add_service_days(Unrolling *unrolling)
{
    enum { MARGIN = 2 }; /* days, for rounding and for feeds in other zones */
    unrolling->events = 0;
    for (int32_t day = (unrolling->begin - unrolling->schedule->latest) / SECONDS_PER_DAY - MARGIN;
         day <= unrolling->end / SECONDS_PER_DAY + MARGIN; day++)
        add_service_day(unrolling, day);
}

static void write_run(const Feed *feed, const Run *run, bool has_bikes, TripList *trips, Day *day)
{
    const Schedule *schedule = feed->schedule;
    const Call *first = first_call_of(schedule, run->trip), *last = last_call_of(schedule, run->trip);
    for (const Call *call = first; call <= last; call++)
        ARRAY_PUSH(trips->calls,
                   (Call){call->stop, call->arrival + run->shift, call->departure + run->shift, call->allows});
    ARRAY_PUSH(trips->first_call, (uint32_t)trips->calls.count);
    ARRAY_PUSH(trips->names, (TripNames){feed->catalog.trips.at[run->trip].line, run->trip,
                                         has_bikes && schedule->templates.at[run->trip].bars_bikes});
    ARRAY_PUSH(day->trips, (DayTrip){.trip = run->trip, .service_day = (int16_t)run->service_day});
}

bool feed_unroll(const Feed *feed, DayWindow window, TripList *trips, Day *day, Error *error)
{
    enum { MAX_REACH = 7 * SECONDS_PER_DAY };
    const Schedule *schedule = feed->schedule;
    *trips = (TripList){.first_boarding_is_free = 1};
    *day = (Day){.date = window.date};
    if (window.date < FIRST_DATE || window.date > LAST_DATE)
        return FAIL(error, ULTRA_OUT_OF_RANGE, "dates must be within the years 1 to 9999");
    if (window.look_back < 0 || window.look_back > MAX_REACH || window.horizon < 0 || window.horizon > MAX_REACH)
        return FAIL(error, ULTRA_TOO_LARGE, "a horizon must be within the limit of 7 days");
    GTimeZone *zone = schedule->zones->pdata[0];
    day->midnight = zone_midnight(zone, window.date);
    Unrolling unrolling = {.schedule = schedule,
                           .date = window.date,
                           .midnight = day->midnight,
                           .begin = -window.look_back,
                           .end = (Seconds)(zone_midnight(zone, window.date + 1) - day->midnight) + window.horizon};
    add_service_days(&unrolling);
    if (unrolling.events > MAX_EVENTS_PER_DAY)
        return FAIL(error, ULTRA_TOO_LARGE, "%s with its horizon is past the limit of %d stop events in a day",
                    date_text(window.date).text, MAX_EVENTS_PER_DAY);
    Runs runs = {0};
    unrolling.runs = &runs;
    add_service_days(&unrolling);

    ARRAY_RESERVE(trips->calls, unrolling.events);
    ARRAY_RESIZE(trips->first_call, 1);
    for (size_t i = 0; i < runs.count; i++)
        write_run(feed, &runs.at[i], window.has_bikes, trips, day);
    continuations_find(&feed->catalog.operations, day->trips.at, NULL, trips);
    operations_add_changes(&feed->catalog.operations, schedule->change_time, trips);
    ARRAY_FREE(runs);
    return true;
}
