/* The check of a journey, leg by leg. */
#include "support/scene.h"
#include "support/test.h"

typedef struct {
    const Scene *scene;
    const Question *question;
    Outcome outcome;
    const Ride *rides;
} Claim;

/* A ride's trip as it was given, so that the grouping into routes is checked too. */
typedef struct {
    const Call *calls;
    uint32_t length;
} GivenTrip;

static GivenTrip given_trip(const Claim *claim, uint32_t ride)
{
    const Scene *scene = claim->scene;
    const TripList *list = &scene->network.trips;
    uint32_t source =
        scene->sources[scene->slice.timetable.routes.at[claim->rides[ride].route].first_trip + claim->rides[ride].trip];
    return (GivenTrip){list->calls.at + list->first_call.at[source],
                       list->first_call.at[source + 1] - list->first_call.at[source]};
}

/* The walk to a call, or NEVER if the trip cannot be caught there. `from` is NULL at the origin. */
static Seconds walk_to_board(const Claim *claim, const Call *from, Call call)
{
    const BruteForce *brute = &claim->scene->brute;
    Seconds walk =
        brute_force_walk(brute, from ? AT_VERTEX(from->stop) : claim->question->origin, AT_VERTEX(call.stop));
    Seconds ready =
        (from ? from->arrival : claim->outcome.departure) + walk + brute_force_buffer(brute, call.stop, !from);
    return (call.allows & CAN_BOARD) && (!from || (from->allows & CAN_ALIGHT)) && ready <= call.departure ? walk
                                                                                                          : NEVER;
}

/* The last walk from a call, or NEVER if that arrives too late. */
static Seconds walk_to_arrive(const Claim *claim, Call call)
{
    Seconds walk = brute_force_walk(&claim->scene->brute, AT_VERTEX(call.stop), claim->question->destination);
    return (call.allows & CAN_ALIGHT) && call.arrival + walk <= claim->outcome.arrival ? walk : NEVER;
}

/* The time spent walking. */
static Seconds follow(const Claim *claim)
{
    Seconds walked = 0;
    const Call *at = NULL;
    for (uint32_t r = 0; r < claim->outcome.trips; r++) {
        GivenTrip trip = given_trip(claim, r);
        assert_in_range(claim->rides[r].alight, claim->rides[r].board + 1, trip.length - 1);
        walked = seconds_add(walked, walk_to_board(claim, at, trip.calls[claim->rides[r].board]));
        at = &trip.calls[claim->rides[r].alight];
    }
    return seconds_add(walked, at ? walk_to_arrive(claim, *at) : NEVER);
}

/* Over every way to ride the same trips between the same times. */
static Seconds least_walking(const Claim *claim)
{
    ARRAY(Seconds) walked = {0}; /* for each call of each trip: to get there on board */
    GivenTrip before = {0};
    for (uint32_t r = 0; r < claim->outcome.trips; r++) {
        GivenTrip trip = given_trip(claim, r);
        size_t first_before = walked.count - before.length;
        Seconds least = NEVER;
        for (uint32_t p = 0; p < trip.length; p++) {
            ARRAY_PUSH(walked, least);
            if (r == 0)
                least = MIN(least, walk_to_board(claim, NULL, trip.calls[p]));
            for (uint32_t a = 0; a < before.length; a++)
                least = MIN(least, walked.at[first_before + a] + walk_to_board(claim, &before.calls[a], trip.calls[p]));
        }
        before = trip;
    }
    Seconds least = NEVER;
    for (uint32_t a = 0; a < before.length; a++)
        least = MIN(least, walked.at[walked.count - before.length + a] + walk_to_arrive(claim, before.calls[a]));
    ARRAY_FREE(walked);
    return least;
}

void assert_journeys_are_real(const Scene *scene, Search *search, const Question *question, Pareto found)
{
    for (size_t o = 0; o < found.count; o++) {
        Claim claim = {scene, question, found.outcomes[o], search_rides(search, o)};
        if (claim.outcome.trips == 0)
            continue;
        Seconds walked = follow(&claim);
        assert_int_not_equal(walked, NEVER);
        assert_int_equal(walked, least_walking(&claim));
    }
}
