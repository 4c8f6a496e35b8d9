/* One run of a trip, picked by its date and time. */
#include <string.h>

#include "base/polyline.h"
#include "stops/run.h"

/* How many days before and after its service date a run can be in: for feeds in other zones, and for the latest time.
 */
enum { DAYS_BEFORE_SERVICE = 2, DAYS_AFTER_SERVICE = 32 };

typedef struct {
    UltraTrip trip; /* first, so that its address frees the whole */
    ARRAY(UltraCall) calls;
    ARRAY(UltraDeparture) continuations;
    PolylineText polyline;
} Trip;

typedef struct {
    const UltraSnapshot *snapshot;
    const UltraTripRequest *request;
    CatalogTripId trip;
    Date service_date;    /* if the request has one */
    const bool *has_stop; /* NULL if the request names none */
    int64_t time;
    bool runs; /* though perhaps not by the call that is asked for */
    DayRun best;
    int64_t gap; /* of the best from the time; INT64_MAX if there is none */
} RunSearch;

static bool find_trip(const Catalog *catalog, const char *id, CatalogTripId *trip, Error *error)
{
    if (!id || !*id)
        return FAIL(error, ULTRA_INVALID, "trip_id: it is required");
    *trip = catalog_find_trip(catalog, id);
    return *trip != NO_ID || FAIL(error, ULTRA_NOT_FOUND, "trip_id: there is no trip \"%.200s\"", id);
}

static bool is_asked_about(const RunSearch *search, const DayRun *run, uint32_t call)
{
    if (search->has_stop)
        return search->has_stop[run_stop(run, call)->stop];
    if (!search->request->has_stop_sequence)
        return call == 0;
    UltraCall described = run_describe_call(run, call);
    return described.has_stop_sequence && described.stop_sequence == search->request->stop_sequence;
}

/* On a ring, one run ends as the next sets out. Half a second more for a last call makes the next one win. */
static int64_t half_seconds_off(const RunSearch *search, const DayRun *run, uint32_t call)
{
    return 2 * ABS(run_departure(run, call) - search->time) + (call == run_last_call(run));
}

static void consider(RunSearch *search, const DayRun *run)
{
    search->runs = true;
    for (uint32_t call = 0; call <= run_last_call(run); call++) {
        if (!is_asked_about(search, run, call))
            continue;
        int64_t gap = half_seconds_off(search, run, call);
        if (gap < search->gap ||
            (gap == search->gap && search->best.day && run_departure(run, 0) > run_departure(&search->best, 0))) {
            search->best = *run;
            search->gap = gap;
        }
    }
}

/* A run is read from the last day that has it, which knows what the vehicle does next. */
static void search_part(RunSearch *search, int index)
{
    DayPart part = day_part_at(search->snapshot, index);
    const Day *day = part.day;
    bool has_date = search->request->service_date != NULL;
    if (has_date && (day->date < search->service_date - DAYS_BEFORE_SERVICE ||
                     day->date > search->service_date + DAYS_AFTER_SERVICE))
        return;
    for (TripId trip = 0; trip < day->trips.count; trip++) {
        if (day->trips.at[trip].trip != search->trip)
            continue;
        DayRun run = day_run(&search->snapshot->catalog, day, part.timetable, trip);
        int64_t home = run_last_departure(&run);
        if (home >= part.begin && home < part.end && (!has_date || run_service_date(&run) == search->service_date))
            consider(search, &run);
    }
}

static bool find_run(RunSearch *search, Error *error)
{
    const UltraSnapshot *snapshot = search->snapshot;
    const UltraTripRequest *request = search->request;
    if (request->service_date && !date_parse(request->service_date, &search->service_date))
        return FAIL(error, ULTRA_INVALID, "service_date: \"%.100s\" is not a date (YYYY-MM-DD)", request->service_date);
    if (request->has_time && !day_parts_check_time(snapshot, request->time, error))
        return false;
    search->time = request->has_time ? request->time : snapshot->days.at[0].day.midnight - MAX_SECONDS;
    for (int index = 0; index < day_part_count(snapshot); index++)
        search_part(search, index);
    if (search->best.day)
        return true;
    if (search->runs)
        return FAIL(error, ULTRA_NOT_FOUND, "%s: trip \"%.200s\" has no such call",
                    request->stop_id ? "stop_id" : "stop_sequence", request->trip_id);
    return FAIL(error, ULTRA_NOT_FOUND, "%s: trip \"%.200s\" does not run %s in this timetable, which covers %s to %s",
                request->service_date ? "service_date" : "trip_id", request->trip_id,
                request->service_date ? "on that date" : "at all", date_text(snapshot->first_date).text,
                date_text(snapshot->last_date).text);
}

static void draw(const DayRun *run, PolylineText *text)
{
    Polyline line = {.text = text};
    RideShape shape;
    if (catalog_ride_shape(run->catalog, run_names(run)->trip, 0, run_last_call(run), &shape)) {
        polyline_add(&line, shape.from);
        polyline_add_all(&line, shape.between, shape.between_count);
        polyline_add(&line, shape.to);
    } else {
        for (uint32_t call = 0; call <= run_last_call(run); call++) {
            const Location *stop = &run->catalog->locations.at[run_stop(run, call)->stop];
            if (location_has_position(stop))
                polyline_add(&line, stop->point);
        }
    }
    polyline_end(&line, 0);
}

static void add_continuations(Trip *trip, const DayRun *run)
{
    Indexes following = {0};
    run_list_neighbours(run, false, &following);
    for (size_t i = 0; i < following.count; i++) {
        DayRun next = day_run(run->catalog, run->day, run->timetable, following.at[i]);
        ARRAY_PUSH(trip->continuations, (UltraDeparture){run_describe(&next), run_describe_call(&next, 0),
                                                         .through_only = !run_can_board(&next, 0)});
    }
    ARRAY_FREE(following);
}

static UltraTrip *describe(const DayRun *run)
{
    Trip *trip = g_new0(Trip, 1);
    for (uint32_t call = 0; call <= run_last_call(run); call++)
        ARRAY_PUSH(trip->calls, run_describe_call(run, call));
    draw(run, &trip->polyline);
    add_continuations(trip, run);
    trip->trip = (UltraTrip){.run = run_describe(run),
                             .calls = trip->calls.at,
                             .call_count = trip->calls.count,
                             .polyline = trip->polyline.at,
                             .continues_as = trip->continuations.at,
                             .continuation_count = trip->continuations.count};
    return &trip->trip;
}

UltraTrip *ultra_trip(const UltraSnapshot *snapshot, const UltraTripRequest *request, UltraError *error)
{
    snapshot = snapshot_for(snapshot, request->schedule_only);
    RunSearch search = {.snapshot = snapshot, .request = request, .gap = INT64_MAX};
    StopSet stops = {0};
    if (!find_trip(&snapshot->catalog, request->trip_id, &search.trip, error) ||
        (request->stop_id && !stop_set_find(&stops, &snapshot->catalog, request->stop_id, error)))
        return NULL;
    search.has_stop = stops.has_stop;
    bool is_found = find_run(&search, error);
    g_free(stops.has_stop);
    return is_found ? describe(&search.best) : NULL;
}

void ultra_trip_free(UltraTrip *trip)
{
    Trip *whole = (Trip *)trip;
    if (!whole)
        return;
    ARRAY_FREE(whole->calls);
    ARRAY_FREE(whole->continuations);
    ARRAY_FREE(whole->polyline);
    g_free(whole);
}
