#include "live/extra_runs.h"

/* A run this far from the snapshot's dates is of no use, and its times might not fit a timetable. */
enum { MOST_DAYS_OUTSIDE = 7, LONGEST_RUN = 20 * SECONDS_PER_DAY };

static LiveCall call_from_update(const Reading *reading, const Rt__Call *update, StopId stop, const char *id)
{
    LiveCall call = {.stop = stop, .scheduled_stop = stop, .allows = CAN_BOARD | CAN_ALIGHT};
    const Rt__Event *events[] = {update->arrival, update->departure};
    int64_t live[2] = {0}, planned[2] = {0};
    for (size_t e = 0; e < G_N_ELEMENTS(events); e++) {
        if (!events[e])
            continue;
        live[e] = reading_time(reading, events[e]->time, id);
        planned[e] = reading_time(reading, events[e]->scheduled_time, id);
        call.flags |= planned[e] ? HAS_OWN_SCHEDULE : 0U;
        live[e] = live[e] || !planned[e] ? live[e] : planned[e] + events[e]->delay;
        planned[e] = planned[e] && llabs(planned[e] - live[e]) <= MAX_DELAY ? planned[e] : live[e];
    }
    call.arrival = live[0] ? live[0] : live[1];
    call.departure = live[1] ? live[1] : live[0];
    call.scheduled_arrival = planned[0] ? planned[0] : planned[1];
    call.scheduled_departure = planned[1] ? planned[1] : planned[0];
    call.flags |= update->relationship == CALL_NO_DATA ? 0U : ARRIVAL_IS_LIVE | DEPARTURE_IS_LIVE;
    predict_allows(update, &call);
    return call;
}

static bool is_near_snapshot(const UltraSnapshot *snapshot, int64_t time)
{
    return time >= (int64_t)(snapshot->first_date - MOST_DAYS_OUTSIDE) * SECONDS_PER_DAY &&
           time <= (int64_t)(snapshot->last_date + MOST_DAYS_OUTSIDE) * SECONDS_PER_DAY;
}

static bool calls_are_usable(LiveCall *calls, size_t count, const UltraSnapshot *snapshot)
{
    if (count < 2 || count > MAX_CALLS_PER_TRIP)
        return false;
    calls[0].arrival = calls[0].departure;
    calls[count - 1].departure = calls[count - 1].arrival;
    for (size_t p = 1; p < count; p++)
        if (calls[p].arrival < calls[p - 1].departure || calls[p].departure < calls[p].arrival)
            return false;
    return is_near_snapshot(snapshot, calls[0].departure) &&
           calls[count - 1].arrival - calls[0].departure <= LONGEST_RUN;
}

/* Leaves out the stops that the feed lacks, and those with no time. Returns where its sequences start, or NO_ID. */
static uint32_t list_calls(const ExtraRuns *extra, const Rt__Update *update, LiveRun *run)
{
    const Reading *reading = extra->reading;
    Indexes sequences = {0};
    run->first_call = (uint32_t)extra->runs->calls.count;
    for (size_t i = 0; i < update->n_calls; i++) {
        const Rt__Call *given = update->calls[i];
        const char *id = given->properties && is_given(given->properties->assigned_stop_id)
                             ? given->properties->assigned_stop_id
                             : given->stop_id;
        StopId stop = lookup_stop(reading->lookup, reading->feed, id);
        if (stop == NO_ID)
            tally_add(reading->tally, MENDED_UNKNOWN_STOP, id);
        LiveCall call = call_from_update(reading, given, stop, update_id(update));
        if (stop == NO_ID || !call.arrival || given->relationship > CALL_UNSCHEDULED)
            continue;
        ARRAY_PUSH(extra->runs->calls, call);
        ARRAY_PUSH(sequences, given->has_stop_sequence ? given->stop_sequence : (uint32_t)i + 1);
    }
    run->call_count = (uint32_t)sequences.count;
    bool is_usable = calls_are_usable(live_calls_of(extra->runs, run), sequences.count, reading->lookup->snapshot);
    uint32_t first = is_usable ? live_catalog_add_sequences(extra->catalog, &sequences) : NO_ID;
    if (!is_usable)
        extra->runs->calls.count = run->first_call;
    ARRAY_FREE(sequences);
    return first;
}

static void take_names(const ExtraRuns *extra, const Rt__Update *update, CatalogTrip *trip, TripDetails *details)
{
    if (update->properties && is_given(update->properties->headsign))
        trip->headsign = live_catalog_add_text(extra->catalog, update->properties->headsign);
    if (update->properties && is_given(update->properties->short_name))
        details->short_name = live_catalog_add_text(extra->catalog, update->properties->short_name);
}

/* A trip with calls of its own has no shape, and heads for its last stop. */
static void take_own_calls(const ExtraRuns *extra, const LiveRun *run, CatalogTrip *trip, TripDetails *details)
{
    StopId last = live_calls_of(extra->runs, run)[run->call_count - 1].stop;
    trip->call_count = run->call_count;
    trip->first_place = details->first_note = NO_ID;
    trip->headsign = extra->catalog->catalog.locations.at[last].name;
}

/* With no known line, it gets one of its own, of the agency and mode of its namesake or of the feed's first trip. */
static LineId line_of_added(const ExtraRuns *extra, const Rt__Trip *named)
{
    Lookup *lookup = extra->reading->lookup;
    uint32_t feed = extra->reading->feed;
    LineId line = lookup_line(lookup, feed, named->route_id);
    CatalogTripId model = lookup_trip(lookup, feed, named->trip_id);
    if (line != NO_ID || (model != NO_ID && !is_given(named->route_id)))
        return line != NO_ID ? line : lookup->catalog->trips.at[model].line;
    for (CatalogTripId trip = 0; model == NO_ID && trip < lookup->catalog->trips.count; trip++)
        model = lookup->catalog->trips.at[trip].feed == feed ? trip : NO_ID;
    if (model == NO_ID)
        return NO_ID;
    return live_catalog_add_line(extra->catalog, lookup_full_id(lookup, feed, named->route_id ? named->route_id : ""),
                                 named->route_id, lookup->catalog->trips.at[model].line);
}

static TextId add_trip_id(const ExtraRuns *extra, const char *id)
{
    return live_catalog_add_text(extra->catalog, lookup_full_id(extra->reading->lookup, extra->reading->feed, id));
}

bool extra_run_add(const ExtraRuns *extra, const Rt__Update *update, LiveRun *run, Verdict *failure)
{
    const Rt__Trip *named = update->trip;
    CatalogTrip trip = {.line = line_of_added(extra, named), .feed = extra->reading->feed};
    TripDetails details = {.first_sequence = trip.line != NO_ID ? list_calls(extra, update, run) : NO_ID};
    *failure = UNMATCHED_UNUSABLE;
    if (details.first_sequence == NO_ID)
        return false;
    trip.id = add_trip_id(extra, update_id(update));
    if (named->has_direction_id && named->direction_id <= 1)
        details.direction = (uint16_t)(ULTRA_DIRECTION_0 + named->direction_id);
    take_own_calls(extra, run, &trip, &details);
    take_names(extra, update, &trip, &details);
    run->shown_as = live_catalog_add_trip(extra->catalog, trip, details, NO_ID);
    const LiveCall *first = live_calls_of(extra->runs, run);
    Date own = zone_date(zone_of_line(extra->reading->lookup->zones, &extra->catalog->catalog, trip.line),
                         first->departure),
         stated;
    bool is_stated =
        is_given(named->start_date) && date_parse(named->start_date, &stated) && abs(stated - own) <= MOST_DAYS_OUTSIDE;
    run->name = (RunName){run->shown_as, is_stated ? stated : own, first->scheduled_departure};
    return true;
}

/* A call that states no scheduled time of its own is due when the replaced run's next call at that stop was. */
static void keep_due_times(const LiveRuns *runs, const LiveRun *replaced, const LiveRun *run)
{
    const LiveCall *next = live_calls_of(runs, replaced), *end = next + replaced->call_count;
    LiveCall *calls = live_calls_of(runs, run);
    for (LiveCall *call = calls; call < calls + run->call_count; call++) {
        const LiveCall *due = next;
        while (due < end && due->scheduled_stop != call->stop)
            due++;
        if (due == end)
            continue;
        next = due + 1;
        if (!(call->flags & HAS_OWN_SCHEDULE) && llabs(call->departure - due->scheduled_departure) <= MAX_DELAY) {
            call->scheduled_arrival = due->scheduled_arrival;
            call->scheduled_departure = due->scheduled_departure;
        }
    }
}

bool extra_run_replace(const ExtraRuns *extra, const Rt__Update *update, LiveRun *run, Verdict *failure)
{
    CatalogTrip trip = extra->catalog->catalog.trips.at[run->name.trip];
    TripDetails details = extra->catalog->catalog.details.trips.at[run->name.trip];
    LiveRun replaced = *run;
    details.first_sequence = list_calls(extra, update, run);
    *failure = UNMATCHED_UNUSABLE;
    if (details.first_sequence == NO_ID)
        return false;
    keep_due_times(extra->runs, &replaced, run);
    take_own_calls(extra, run, &trip, &details);
    take_names(extra, update, &trip, &details);
    run->shown_as = live_catalog_add_trip(extra->catalog, trip, details, run->name.trip);
    return true;
}

/* Any run of the trip has its times between stops. The nearest dates are the likeliest to be indexed already. */
static bool find_any_run(Lookup *lookup, CatalogTripId trip, Date near, ScheduledRun *run)
{
    const UltraSnapshot *snapshot = lookup->snapshot;
    ScheduledRuns runs = {0};
    lookup_runs(lookup, trip, near, &runs);
    for (Date date = snapshot->first_date - 1; runs.count == 0 && date <= snapshot->last_date + 1; date++)
        lookup_runs(lookup, trip, date, &runs);
    bool is_found = runs.count > 0;
    if (is_found)
        *run = runs.at[0];
    ARRAY_FREE(runs);
    return is_found;
}

bool extra_run_duplicate(const ExtraRuns *extra, const Rt__Update *update, LiveRun *run, Verdict *failure)
{
    const Reading *reading = extra->reading;
    const Rt__TripProperties *copy = update->properties;
    CatalogTripId original = lookup_trip(reading->lookup, reading->feed, update->trip->trip_id);
    *failure = original == NO_ID ? UNMATCHED_UNKNOWN_TRIP : UNMATCHED_UNUSABLE;
    Seconds start;
    if (original == NO_ID || !copy || !start_time_parse(copy->start_time, &start))
        return false;
    GTimeZone *zone = lookup_zone(reading->lookup, original);
    Date date = zone_date(zone, reading->made_at);
    if (is_given(copy->start_date) && !date_parse(copy->start_date, &date))
        return false;
    int64_t departure = zone_service_start(zone, date) + start;
    ScheduledRun model;
    *failure = UNMATCHED_NOT_RUNNING;
    if (!is_near_snapshot(reading->lookup->snapshot, departure) ||
        !find_any_run(reading->lookup, original, date, &model))
        return false;
    run->first_call = (uint32_t)extra->runs->calls.count;
    run->call_count = model.at.route->stop_count;
    for (uint32_t position = 0; position < run->call_count; position++)
        ARRAY_PUSH(extra->runs->calls,
                   live_call_as_scheduled(run_call(&model, position), model.midnight + departure - run_start(&model)));
    predict_calls(reading, update, original, live_calls_of(extra->runs, run));
    CatalogTrip trip = extra->catalog->catalog.trips.at[original];
    TripDetails details = extra->catalog->catalog.details.trips.at[original];
    trip.id = is_given(copy->trip_id) ? add_trip_id(extra, copy->trip_id) : trip.id;
    take_names(extra, update, &trip, &details);
    run->shown_as = live_catalog_add_trip(extra->catalog, trip, details, NO_ID);
    run->name = (RunName){run->shown_as, date, departure};
    return true;
}
