/* The check of a journey, leg by leg. */
#include "query/engine.h"
#include "support/scene.h"
#include "support/test.h"

typedef struct {
    const Scene *scene;
    const Query *query;
    Outcome outcome;
    Rides rides;
} Claim;

/* A position on a ride's trip as it was given, so that the grouping into routes is checked too. */
static TripCall given_call(const Claim *claim, size_t ride, uint32_t position)
{
    const Scene *scene = claim->scene;
    const TripList *list = &scene->network.trips;
    TripId trip = scene->sources[scene->slice.timetable.routes.at[claim->rides.at[ride].route].first_trip +
                                 claim->rides.at[ride].trip];
    return (TripCall){trip, list->calls.at + list->first_call.at[trip] + position};
}

static uint32_t given_length(const Claim *claim, size_t ride)
{
    const uint32_t *first = claim->scene->network.trips.first_call.at + given_call(claim, ride, 0).trip;
    return first[1] - first[0];
}

/* The walk to a call, or NEVER if the trip cannot be caught there. `from` has no call at the origin. */
static Seconds walk_to_board(const Claim *claim, TripCall from, TripCall to)
{
    const BruteForce *brute = &claim->scene->brute;
    if (!(to.call->allows & CAN_BOARD) || (from.call && !(from.call->allows & CAN_ALIGHT)))
        return NEVER;
    if (from.call) {
        Change change = brute_force_change(brute, from, to);
        return from.call->arrival + change.seconds <= to.call->departure ? change.walk : NEVER;
    }
    Seconds walk = brute_force_first_walk(brute, claim->query, to.call->stop);
    return claim->outcome.departure + walk + brute_force_first_buffer(brute, to.call->stop) <= to.call->departure
               ? walk
               : NEVER;
}

/* The last walk from a call, or NEVER if that arrives too late. */
static Seconds walk_to_arrive(const Claim *claim, const Call *call)
{
    const BruteForce *brute = &claim->scene->brute;
    Seconds walk = brute_force_last_walk(brute, claim->query, call->stop);
    return (call->allows & CAN_ALIGHT) && call->arrival + walk <= claim->outcome.arrival ? walk : NEVER;
}

static void assert_goes_on(const Claim *claim, size_t ride)
{
    const TripList *list = &claim->scene->network.trips;
    assert_true(ride > 0 && claim->rides.at[ride].board == 0 &&
                claim->rides.at[ride - 1].alight + 1 == given_length(claim, ride - 1));
    bool is_listed = false;
    for (size_t i = 0; i < list->continuations.count; i++)
        is_listed |= list->continuations.at[i].from == given_call(claim, ride - 1, 0).trip &&
                     list->continuations.at[i].to == given_call(claim, ride, 0).trip;
    assert_true(is_listed);
}

/* The time spent walking. */
static Seconds follow(const Claim *claim)
{
    Seconds walked = 0;
    uint32_t trips = 0;
    TripCall at = {0};
    for (size_t r = 0; r < claim->rides.count; r++) {
        Ride ride = claim->rides.at[r];
        assert_in_range(ride.alight, ride.board + 1, given_length(claim, r) - 1);
        assert_false(claim->scene->brute.trip_is_off[given_call(claim, r, 0).trip]);
        if (ride.stays_seated)
            assert_goes_on(claim, r);
        else
            walked = seconds_add(walked, walk_to_board(claim, at, given_call(claim, r, ride.board)));
        trips += !ride.stays_seated;
        at = given_call(claim, r, ride.alight);
    }
    assert_int_equal(trips, claim->outcome.trips);
    return seconds_add(walked, at.call ? walk_to_arrive(claim, at.call) : NEVER);
}

/* Where one can alight, and the least walking to get there. */
typedef struct {
    TripCall at;
    Seconds walked;
} Stage;

/* Over every way to ride the same trips between the same times. */
static Seconds least_walking(const Claim *claim)
{
    ARRAY(Stage) stages = {0};
    ARRAY_PUSH(stages, (Stage){0});
    size_t before = 0, own = 0; /* the first stages of the vehicle before, and of this one */
    Seconds least = NEVER;
    for (size_t r = 0; r < claim->rides.count; r++) {
        if (!claim->rides.at[r].stays_seated)
            before = own, own = stages.count, least = NEVER;
        for (uint32_t p = 0; p + 1 < given_length(claim, r); p++) {
            for (size_t s = before; s < own; s++)
                least =
                    MIN(least, stages.at[s].walked + walk_to_board(claim, stages.at[s].at, given_call(claim, r, p)));
            ARRAY_PUSH(stages, (Stage){given_call(claim, r, p + 1), least});
        }
    }
    least = NEVER;
    for (size_t s = MAX(own, 1); s < stages.count; s++)
        least = MIN(least, stages.at[s].walked + walk_to_arrive(claim, stages.at[s].at.call));
    ARRAY_FREE(stages);
    return least;
}

/* Takes the waiting off the end of the outcome that was asked for. */
static void trim(Claim *claim, bool arrive_by)
{
    size_t last = claim->rides.count - 1;
    TripCall first = given_call(claim, 0, claim->rides.at[0].board);
    const Call *end = given_call(claim, last, claim->rides.at[last].alight).call;
    g_assert(first.call && end);
    if (arrive_by)
        claim->outcome.arrival = end->arrival + walk_to_arrive(claim, end);
    else
        claim->outcome.departure = first.call->departure - walk_to_board(claim, (TripCall){0}, first) -
                                   brute_force_first_buffer(&claim->scene->brute, first.call->stop);
}

/* The same outcome cannot be had in a second less. */
static void assert_no_time_is_lost(Scene *scene, const Claim *claim, bool arrive_by)
{
    Query query = *claim->query;
    query.time = claim->outcome.departure + !arrive_by;
    Pareto right = brute_force_search(&scene->brute, &query);
    for (size_t o = 0; o < right.count && right.outcomes[o].trips <= claim->outcome.trips; o++)
        assert_true(right.outcomes[o].arrival > claim->outcome.arrival - arrive_by);
}

Seconds journey_walking(const Scene *scene, Search *search, const Query *query, Pareto found, size_t outcome)
{
    return follow(&(Claim){scene, query, found.outcomes[outcome], search_rides(search, outcome)});
}

void assert_journeys_are_real(Scene *scene, Search *search, const Query *query, Pareto found)
{
    bool arrive_by = search->slice->timetable.is_mirrored;
    for (size_t o = 0; o < found.count; o++) {
        Claim claim = {scene, query, found.outcomes[o], search_rides(search, o)};
        if (claim.outcome.trips == 0)
            continue;
        Seconds walked = follow(&claim);
        assert_int_not_equal(walked, NEVER);
        trim(&claim, arrive_by);
        Seconds least = least_walking(&claim);
        assert_in_range(walked, least, least + (Seconds)(claim.outcome.trips - 1) * MOST_WALK_TO_SPARE_A_RIDE);
        if (search->bound.engine->resume)
            assert_no_time_is_lost(scene, &claim, arrive_by);
    }
}
