/* From an outcome to the rides that a rider would want of all that give it: leaving as late as can be, and then with
 * the least walking on those trips. In a mirrored slice that is arriving as early as can be. */
#include "query/engine.h"

/* So many searches try one second later, which nearly always settles it. After that every other one bisects. */
enum { PLAIN_PROBES = 3 };

static JourneyFrame frame_of(const Search *search, Seconds departure, Seconds arrival)
{
    return (JourneyFrame){
        search->slice,     &search->walks,  search->from_origin.at, search->to_destination.at, search->first_legs,
        search->last_legs, search->buffers, search->exit_buffers,   search_changer(search),    departure,
        arrival,           search->pace};
}

static Seconds change_time(const Search *search, Ride from, Ride to)
{
    const Timetable *timetable = &search->slice->timetable;
    RouteStopId left = timetable->routes.at[from.route].first_stop + from.alight,
                boarded = timetable->routes.at[to.route].first_stop + to.board;
    StopId one = timetable->route_stops.at[left].stop, other = timetable->route_stops.at[boarded].stop;
    Seconds walk = pace_seconds(search->pace, walks_between_stops(&search->walks, one, other));
    Seconds rule = rules_find(&timetable->rules, side_at(&timetable->rules.alighting, left),
                              side_at(&timetable->rules.boarding, boarded));
    return rule == ORDINARY_CHANGE ? walk + search->exit_buffers[one] + search->buffers[other]
                                   : rule_time(rule, walk, search_changer(search));
}

static Seconds departure_of(const Timetable *timetable, Ride ride)
{
    return timetable->departures.at[route_event(&timetable->routes.at[ride.route], ride.trip, ride.board)];
}

/* Puts each ride on the last trip of its route that still makes the next. Returns when the journey then sets out. */
static Seconds show_rides(Search *search, const ThroughRide *found, uint32_t trips)
{
    const Timetable *timetable = &search->slice->timetable;
    RideArray *rides = &search->shown_rides;
    rides->count = 0;
    for (uint32_t r = 0; r < trips; r++)
        seats_unfold(&search->seats, search_fleet(search), found[r], rides);
    for (size_t r = rides->count - 1; r-- > 0;) {
        Ride *ride = &rides->at[r];
        const Route *route = &timetable->routes.at[ride->route];
        const Seconds *arrivals = timetable->arrivals.at + route_event(route, 0, ride->alight);
        Seconds latest = departure_of(timetable, ride[1]);
        if (ride[0].stays_seated || ride[1].stays_seated || ride->trip + 1U == route->trip_count ||
            arrivals[(ride->trip + 1) * route->stop_count] > latest)
            continue;
        latest -= change_time(search, ride[0], ride[1]);
        for (uint32_t trip = ride->trip + 1; trip < route->trip_count && arrivals[trip * route->stop_count] <= latest;
             trip++)
            ride->trip = fleet_lacks(search_fleet(search), route->first_trip + trip) ? ride->trip : trip;
    }
    Ride first = rides->at[0];
    return departure_of(timetable, first) -
           search->first_legs[search->slice->stops.board_slots
                                  .at[timetable->routes.at[first.route].first_stop + first.board]];
}

Seconds search_leave_late(Search *search, size_t outcome)
{
    return show_rides(search, search->rides.at + search->first_ride.at[outcome], search->outcomes.at[outcome].trips);
}

/* Asks the engine for the same arrival from later and later. So tight a ceiling leaves it little to do. */
static Seconds leave_latest(Search *search, size_t outcome, Seconds departure)
{
    Seconds arrival = search_own_arrival(search, outcome), too_late = arrival + 1;
    for (int probes = 0; too_late - departure > 1; probes++) {
        Seconds tried =
            probes < PLAIN_PROBES || probes % 2 == 0 ? departure + 1 : departure + (too_late - departure) / 2;
        Probed found = search_probe(search, tried, arrival + 1, search->outcomes.at[outcome].trips);
        if (found.trips > 0)
            departure = MAX(show_rides(search, found.rides, found.trips), tried);
        else
            too_late = tried;
    }
    return departure;
}

static void unmirror(const Timetable *timetable, RideArray *rides)
{
    for (size_t r = 0; r < rides->count; r++) {
        Ride ride = rides->at[r];
        const Route *route = &timetable->routes.at[ride.route];
        rides->at[r] =
            (Ride){ride.route, route->trip_count - 1U - ride.trip, route->stop_count - 1U - ride.alight,
                   route->stop_count - 1U - ride.board, r + 1 < rides->count && rides->at[r + 1].stays_seated};
    }
    for (size_t r = 0; r < rides->count / 2; r++) {
        Ride ride = rides->at[r];
        rides->at[r] = rides->at[rides->count - 1 - r];
        rides->at[rides->count - 1 - r] = ride;
    }
}

Rides search_rides(Search *search, size_t outcome)
{
    RideArray *rides = &search->shown_rides;
    if (search->outcomes.at[outcome].trips == 0)
        return (Rides){0};
    Seconds departure = search_leave_late(search, outcome);
    if (outcome < search->untied_count)
        departure = leave_latest(search, outcome, departure);
    JourneyFrame frame = frame_of(search, departure, search_own_arrival(search, outcome));
    if (search->walkings.count == 0)
        least_walking_apply(&search->least_walking, &frame, rides);
    else
        least_walking_cut_detours(&search->least_walking, &frame,
                                  search->counts_walking ? 0 : MOST_WALK_TO_SPARE_A_RIDE, rides);
    if (search->slice->timetable.is_mirrored)
        unmirror(&search->slice->timetable, rides);
    return (Rides){rides->at, rides->count};
}
