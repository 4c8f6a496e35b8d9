/* One run of a trip, picked by its date and time. */
#include <string.h>

#include "base/polyline.h"
#include "stops/live_details.h"

/* How many days before and after its service date a run can be in: for feeds in other zones, and for the latest time.
 */
enum { DAYS_BEFORE_SERVICE = 2, DAYS_AFTER_SERVICE = 32 };

typedef struct {
    UltraTrip trip; /* first, so that its address frees the whole */
    ARRAY(UltraCall) calls;
    ARRAY(UltraDeparture) continuations;
    PolylineText polyline;
    LiveDetails live;
} Trip;

typedef struct {
    const UltraSnapshot *snapshot;
    const UltraTripRequest *request;
    LiveDetails *live;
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

/* In quarters of a second, which settle ties. On a ring, one run ends as the next sets out, and the next one wins. So
 * does a late run that leaves when a cancelled one would have. */
static int64_t gap_from_time(const RunSearch *search, const DayRun *run, uint32_t call, bool is_cancelled)
{
    bool is_about_start = !search->has_stop && !search->request->has_stop_sequence;
    int64_t time = is_about_start && search->live->live ? live_details_view(search->live, run).name.start
                                                        : run_departure(run, call);
    return 4 * ABS(time - search->time) + (is_cancelled ? 2 : 0) + (call == run_last_call(run));
}

static void consider(RunSearch *search, const DayRun *run, bool is_cancelled)
{
    search->runs = true;
    for (uint32_t call = 0; call <= run_last_call(run); call++) {
        if (!is_asked_about(search, run, call))
            continue;
        int64_t gap = gap_from_time(search, run, call, is_cancelled);
        if (gap < search->gap ||
            (gap == search->gap && search->best.day && run_departure(run, 0) > run_departure(&search->best, 0))) {
            search->best = *run;
            search->gap = gap;
        }
    }
}

/* The trips that live data adds come last, and may share an id with one before. */
static bool is_the_trip(const RunSearch *search, CatalogTripId trip)
{
    const Catalog *catalog = &search->snapshot->catalog;
    return trip == search->trip ||
           (trip >= snapshot_for(search->snapshot, true)->catalog.trips.count &&
            g_str_equal(catalog_text(catalog, catalog->trips.at[trip].id), search->request->trip_id));
}

/* A run is read from the last day that has it, which knows what the vehicle does next. */
static void search_part(RunSearch *search, int index, bool wants_cancelled)
{
    DayPart part = day_part_at(snapshot_for(search->snapshot, wants_cancelled), index);
    const Day *day = part.day;
    bool has_date = search->request->service_date != NULL;
    if (has_date && (day->date < search->service_date - DAYS_BEFORE_SERVICE ||
                     day->date > search->service_date + DAYS_AFTER_SERVICE))
        return;
    for (TripId trip = 0; trip < day->trips.count; trip++) {
        if (!is_the_trip(search, day->trips.at[trip].trip))
            continue;
        DayRun run = day_run(&search->snapshot->catalog, day, part.timetable, trip);
        int64_t home = run_last_departure(&run);
        if (home < part.begin || home >= part.end || (has_date && run_service_date(&run) != search->service_date))
            continue;
        if (!wants_cancelled || live_details_view(search->live, &run).state == RUN_CANCELLED)
            consider(search, &run, wants_cancelled);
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
    for (int index = 0; index < day_part_count(snapshot); index++) {
        search_part(search, index, false);
        if (search->live->live && day_part_is_live(snapshot, index))
            search_part(search, index, true);
    }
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
        BoardRow row = {.run = day_run(run->catalog, run->day, run->timetable, following.at[i])};
        row.through_only = !run_can_board(&row.run, 0);
        row.time = run_departure(&row.run, 0);
        UltraDeparture next = row_describe(&row);
        live_details_add_to_row(&trip->live, &row, &next);
        ARRAY_PUSH(trip->continuations, next);
    }
    ARRAY_FREE(following);
}

static void describe(Trip *trip, const DayRun *run)
{
    for (uint32_t call = 0; call <= run_last_call(run); call++)
        ARRAY_PUSH(trip->calls, run_describe_call(run, call));
    draw(run, &trip->polyline);
    if (!trip->live.live || live_details_view(&trip->live, run).state == RUN_GOES)
        add_continuations(trip, run);
    UltraRun described = run_describe(run);
    size_t alert_count = live_details_add_to_trip(&trip->live, run, &described, trip->calls.at);
    trip->trip =
        (UltraTrip){.run = described,
                    .calls = trip->calls.at,
                    .call_count = trip->calls.count,
                    .polyline = trip->polyline.at,
                    .continues_as = trip->continuations.at,
                    .continuation_count = trip->continuations.count,
                    .alerts = live_details_link(&trip->live, trip->continuations.at, trip->continuations.count),
                    .alert_count = alert_count};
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
    Trip *trip = g_new0(Trip, 1);
    live_details_init(search.live = &trip->live, snapshot, request->language);
    bool is_found = find_run(&search, error);
    g_free(stops.has_stop);
    if (!is_found) {
        ultra_trip_free(&trip->trip);
        return NULL;
    }
    describe(trip, &search.best);
    return &trip->trip;
}

void ultra_trip_free(UltraTrip *trip)
{
    Trip *whole = (Trip *)trip;
    if (!whole)
        return;
    ARRAY_FREE(whole->calls);
    ARRAY_FREE(whole->continuations);
    ARRAY_FREE(whole->polyline);
    live_details_fini(&whole->live);
    g_free(whole);
}
