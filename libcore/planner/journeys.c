#include "planner/journeys.h"

#include "planner/ride.h"

void journeys_init(Journeys *journeys)
{
    *journeys = (Journeys){0};
    ARRAY_RESERVE(journeys->calls, 1); /* so that stops_passed is never NULL */
}

void journeys_fini(Journeys *journeys)
{
    ARRAY_FREE(journeys->journeys);
    ARRAY_FREE(journeys->legs);
    ARRAY_FREE(journeys->links);
    ARRAY_FREE(journeys->rides);
    ARRAY_FREE(journeys->calls);
    ARRAY_FREE(journeys->stop_codes);
    ARRAY_FREE(journeys->steps);
    ARRAY_FREE(journeys->points);
    live_legs_fini(&journeys->live);
}

void journeys_begin(Journeys *journeys, JourneyScope scope)
{
    journeys->scope = scope;
    journeys->journeys.count = journeys->legs.count = journeys->links.count = 0;
    journeys->rides.count = journeys->calls.count = journeys->stop_codes.count = 0;
}

static const Route *route_of(const JourneyScope *scope, Ride ride)
{
    return &scope->timetable->routes.at[ride.route];
}

static StopId stop_at(const JourneyScope *scope, Ride ride, uint32_t position)
{
    return scope->timetable->route_stops.at[route_of(scope, ride)->first_stop + position].stop;
}

static TripPosition trip_at(const JourneyScope *scope, Ride ride, uint32_t position)
{
    return (TripPosition){route_of(scope, ride)->first_trip + ride.trip, position};
}

static UltraStopCall call_at(const JourneyScope *scope, Ride ride, uint32_t position)
{
    EventId event = route_event(route_of(scope, ride), ride.trip, position);
    return (UltraStopCall){location_of(scope->catalog, stop_at(scope, ride, position)),
                           scope->day->midnight + scope->timetable->arrivals.at[event],
                           scope->day->midnight + scope->timetable->departures.at[event]};
}

/* Riders see no seats: a ride that starts or ends at one does so at the real call beside it. */
static Ride without_seats(const JourneyScope *scope, Ride ride)
{
    uint32_t seats = scope->day->trips.at[trip_at(scope, ride, 0).trip].seats;
    uint32_t first = !!(seats & STARTS_AT_SEAT);
    uint32_t last = route_of(scope, ride)->stop_count - 1U - !!(seats & ENDS_AT_SEAT);
    return (Ride){ride.route, ride.trip, CLAMP(ride.board, first, last), CLAMP(ride.alight, first, last),
                  ride.stays_seated};
}

/* Along the trip's shape, or else from stop to stop. Returns where the polyline starts. */
static size_t draw_ride(Journeys *journeys, Ride ride, CatalogTripId trip)
{
    const JourneyScope *scope = &journeys->scope;
    size_t start = scope->itinerary->text.count;
    Polyline line = {.text = &scope->itinerary->text};
    uint32_t board = day_call(scope->day, scope->catalog, trip_at(scope, ride, ride.board));
    RideShape shape;
    if (catalog_ride_shape(scope->catalog, trip, board, board + ride.alight - ride.board, &shape)) {
        polyline_add(&line, shape.from);
        polyline_add_all(&line, shape.between, shape.between_count);
        polyline_add(&line, shape.to);
    } else {
        journeys->points.count = 0;
        for (uint32_t position = ride.board; position <= ride.alight; position++) {
            const Location *stop = &scope->catalog->locations.at[stop_at(scope, ride, position)];
            if (location_has_position(stop))
                ARRAY_PUSH(journeys->points, stop->point);
        }
        polyline_add_all(&line, journeys->points.at, journeys->points.count);
    }
    polyline_end(&line, start);
    return start;
}

/* Returns its arrival. */
static int64_t add_ride(Journeys *journeys, Ride ride, const Ride *before)
{
    const JourneyScope *scope = &journeys->scope;
    TripPosition board = trip_at(scope, ride, ride.board);
    DayTrip run = scope->day->trips.at[board.trip];
    ride = without_seats(scope, ride);
    uint32_t call = day_call(scope->day, scope->catalog, trip_at(scope, ride, ride.board));
    UltraRide described = ride_describe(scope->catalog, (TripPart){run.trip, scope->day->date + run.service_day, call,
                                                                   call + ride.alight - ride.board});
    if (ride.stays_seated ||
        (before && day_stays_on_board(scope->day, scope->catalog, trip_at(scope, *before, before->alight), board)))
        ride_stay_on_board(&journeys->rides.at[journeys->rides.count - 1], &described);
    for (uint32_t position = ride.board + 1; position < ride.alight; position++, described.stops_passed_count++)
        ARRAY_PUSH(journeys->calls, call_at(scope, ride, position));
    if (journeys->live.live)
        live_legs_add(&journeys->live, scope->day, scope->timetable, ride, &described);
    ARRAY_PUSH(journeys->rides, described);
    size_t first_code = journeys->stop_codes.count;
    for (uint32_t position = ride.board; position <= ride.alight; position++)
        ARRAY_PUSH(journeys->stop_codes, catalog_stop_code(scope->catalog, stop_at(scope, ride, position)));
    if (ride.board == ride.alight)
        ARRAY_PUSH(journeys->stop_codes, journeys->stop_codes.at[first_code]);

    UltraStopCall first = call_at(scope, ride, ride.board), last = call_at(scope, ride, ride.alight);
    ARRAY_PUSH(journeys->legs, (UltraLeg){.origin = first.location,
                                          .destination = last.location,
                                          .departure = first.departure,
                                          .arrival = last.arrival,
                                          .profile = ""});
    ARRAY_PUSH(journeys->links, (LegLinks){draw_ride(journeys, ride, run.trip), first_code, .is_ride = true});
    return last.arrival;
}

static const char *stop_code_at(const Catalog *catalog, StopId stop, const UltraLocation *location)
{
    if (stop != REQUEST_END)
        return catalog_stop_code(catalog, stop);
    return *location->stop_id ? catalog_stop_code(catalog, catalog_find(catalog, location->stop_id)) : "";
}

static void add_walk(Journeys *journeys, const Passage *passage, const WalkLeg *walk, int64_t departure)
{
    const JourneyScope *scope = &journeys->scope;
    WalkEnds ends = walk->found;
    UltraLeg leg = {
        .origin = ends.from == REQUEST_END ? passage->origin.location : location_of(scope->catalog, ends.from),
        .destination = ends.to == REQUEST_END ? passage->destination.location : location_of(scope->catalog, ends.to),
        .departure = departure,
        .arrival = departure + walk->seconds,
        .metres = walk->metres,
        .profile = passage->walks.scope.profile};
    ARRAY_PUSH(journeys->legs, leg);
    ARRAY_PUSH(journeys->links, (LegLinks){walk->polyline, journeys->stop_codes.count, .steps = walk->steps});
    ARRAY_PUSH(journeys->stop_codes, stop_code_at(scope->catalog, ends.from, &leg.origin));
    ARRAY_PUSH(journeys->stop_codes, stop_code_at(scope->catalog, ends.to, &leg.destination));
}

/* Even from a place to itself there is one leg, so that no stage is without. */
static bool add_only_walk(Journeys *journeys, int64_t departure)
{
    Passage *passage = &journeys->scope.stage->main;
    WalkLeg walk;
    if (!walk_legs_find(&passage->walks, (WalkEnds){REQUEST_END, REQUEST_END}, &walk))
        return false;
    add_walk(journeys, passage, &walk, departure);
    return true;
}

static bool add_walk_between(Journeys *journeys, Passage *passage, WalkEnds ends, int64_t departure)
{
    if (ends.from == ends.to)
        return true;
    WalkLeg walk;
    if (!walk_legs_find(&passage->walks, ends, &walk))
        return false;
    if (!walk_leg_is_empty(&walk))
        add_walk(journeys, passage, &walk, departure);
    return true;
}

/* Where a rule is quicker than the streets, or they have no way, the change takes the rule's time on a straight line.
 */
static bool add_change(Journeys *journeys, Ride from, Ride to, int64_t departure)
{
    const JourneyScope *scope = &journeys->scope;
    const Criteria *rider = &scope->itinerary->rider;
    Passage *passage = &scope->stage->main;
    const Rules *rules = &scope->timetable->rules;
    WalkEnds ends = {stop_at(scope, from, from.alight), stop_at(scope, to, to.board)};
    Seconds rule = rules_find(rules, side_at(&rules->alighting, route_of(scope, from)->first_stop + from.alight),
                              side_at(&rules->boarding, route_of(scope, to)->first_stop + to.board));
    if (rule == ORDINARY_CHANGE || rider->is_slow ||
        pace_seconds(rider->pace, walks_between_stops(passage->walks.scope.walks, ends.from, ends.to)) <= rule)
        return add_walk_between(journeys, passage, ends, departure);
    WalkLeg walk = walk_legs_straight(&passage->walks, scope->catalog, ends, rule);
    add_walk(journeys, passage, &walk, departure);
    return true;
}

static bool add_stage(Journeys *journeys, Stage *stage, const DraftStage *draft)
{
    JourneyScope *scope = &journeys->scope;
    scope->stage = stage;
    scope->day = draft->day;
    scope->timetable = draft->timetable;
    if (draft->ride_count == 0)
        return add_only_walk(journeys, draft->departure);
    const Ride *rides = scope->rides->at + draft->first_ride;
    WalkEnds first_walk = {REQUEST_END, stop_at(scope, rides[0], rides[0].board)};
    bool joined = add_walk_between(journeys, stage->first, first_walk, draft->departure);
    for (size_t i = 0; joined && i < draft->ride_count; i++) {
        int64_t arrival = add_ride(journeys, rides[i], i > 0 ? &rides[i - 1] : NULL);
        if (i + 1 == draft->ride_count)
            joined = add_walk_between(journeys, stage->last,
                                      (WalkEnds){stop_at(scope, rides[i], rides[i].alight), REQUEST_END}, arrival);
        else if (!rides[i + 1].stays_seated)
            joined = add_change(journeys, rides[i], rides[i + 1], arrival);
    }
    return joined;
}

bool journeys_add(Journeys *journeys, const Draft *draft)
{
    Itinerary *itinerary = journeys->scope.itinerary;
    size_t first = journeys->legs.count;
    for (uint32_t s = 0; s < itinerary->stage_count; s++) {
        if (!add_stage(journeys, &itinerary->stages[s], &draft->stages[s]))
            return false;
        journeys->legs.at[journeys->legs.count - 1].reaches_via = s + 1 < itinerary->stage_count ? s + 1 : 0;
    }
    int64_t walking = 0;
    for (size_t i = first; i < journeys->legs.count; i++)
        walking += journeys->links.at[i].is_ride ? 0 : journeys->legs.at[i].arrival - journeys->legs.at[i].departure;
    ARRAY_PUSH(journeys->journeys, (UltraJourney){.departure = journeys->legs.at[first].departure,
                                                  .arrival = journeys->legs.at[journeys->legs.count - 1].arrival,
                                                  .trips = draft->trips,
                                                  .walking_seconds = (uint32_t)walking,
                                                  .leg_count = journeys->legs.count - first});
    return true;
}

static void link_steps(Journeys *journeys)
{
    const UltraStep *steps = journeys->scope.itinerary->directions.steps.at;
    ARRAY_RESIZE(journeys->steps, journeys->legs.count);
    for (size_t i = 0; i < journeys->legs.count; i++) {
        StepRange range = journeys->links.at[i].steps;
        journeys->steps.at[i] = (UltraSteps){range.count ? steps + range.first : NULL, range.count};
    }
    for (size_t i = 0, leg = 0; i < journeys->journeys.count; leg += journeys->journeys.at[i++].leg_count)
        journeys->journeys.at[i].steps = &journeys->steps.at[leg];
}

UltraAnswer journeys_finish(Journeys *journeys)
{
    live_legs_finish(&journeys->live, journeys->rides.at, journeys->rides.count);
    if (journeys->scope.itinerary->has_directions)
        link_steps(journeys);
    for (size_t i = 0, leg = 0; i < journeys->journeys.count; leg += journeys->journeys.at[i++].leg_count)
        journeys->journeys.at[i].legs = &journeys->legs.at[leg];
    for (size_t i = 0, call = 0; i < journeys->rides.count; call += journeys->rides.at[i++].stops_passed_count)
        journeys->rides.at[i].stops_passed = &journeys->calls.at[call];
    for (size_t i = 0, ride = 0; i < journeys->legs.count; i++) {
        journeys->legs.at[i].polyline = &journeys->scope.itinerary->text.at[journeys->links.at[i].polyline];
        journeys->legs.at[i].stop_codes = &journeys->stop_codes.at[journeys->links.at[i].first_stop_code];
        journeys->legs.at[i].ride = journeys->links.at[i].is_ride ? &journeys->rides.at[ride++] : NULL;
    }
    return (UltraAnswer){.journeys = journeys->journeys.at, .journey_count = journeys->journeys.count};
}
