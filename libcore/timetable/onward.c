#include "timetable/onward.h"

#include "base/scratch.h"

const Schema onward_schema = SCHEMA(ARRAY_FIELD(Onward, first_branch), ARRAY_FIELD(Onward, branches),
                                    ARRAY_FIELD(Onward, trips), ARRAY_FIELD(Onward, stop_bits));

typedef struct {
    Onward *onward;
    const Timetable *timetable;
    RouteId *reached_from; /* per trip: 1 + the latest route whose vehicles become it */
    uint32_t *branch_to;   /* per route: 1 + the latest branch to it */
    Indexes pending;
} Builder;

/* The items of the branch from one route to another, which is added if it is new. */
static int32_t *branch_trips(Builder *b, RouteId from, RouteId to)
{
    Onward *onward = b->onward;
    const Route *routes = b->timetable->routes.at;
    if (b->branch_to[to] <= onward->first_branch.at[from]) {
        ARRAY_PUSH(onward->branches, (Branch){to, (uint32_t)onward->trips.count});
        b->branch_to[to] = (uint32_t)onward->branches.count;
        for (uint32_t trip = 0; trip <= routes[from].trip_count; trip++)
            ARRAY_PUSH(onward->trips, routes[to].trip_count);
    }
    return onward->trips.at + onward->branches.at[b->branch_to[to] - 1].first_trip;
}

/* What a later trip of the route has reached is left out, since one can wait for that. */
static void follow_vehicle(Builder *b, RouteId route, uint32_t trip)
{
    const Timetable *timetable = b->timetable;
    ARRAY_PUSH(b->pending, timetable->routes.at[route].first_trip + trip);
    while (b->pending.count > 0) {
        TripId before = b->pending.at[--b->pending.count];
        FOR_EACH_IN_LIST (next, &timetable->next_trips, before) {
            if (b->reached_from[next] == route + 1)
                continue;
            b->reached_from[next] = route + 1;
            ARRAY_PUSH(b->pending, next);
            RouteId to = timetable_route_of_trip(timetable, next);
            int32_t *earliest = branch_trips(b, route, to) + trip;
            *earliest = MIN(*earliest, (int32_t)(next - timetable->routes.at[to].first_trip));
        }
    }
}

void onward_build(Onward *onward, const Timetable *timetable)
{
    *onward = (Onward){0};
    if (!has_continuations(timetable))
        return;
    g_autofree RouteId *reached_from = SCRATCH_NEW(RouteId, timetable->trip_count);
    g_autofree uint32_t *branch_to = SCRATCH_NEW(uint32_t, timetable->routes.count);
    Builder builder = {onward, timetable, reached_from, branch_to, {0}};
    ARRAY_PUSH(onward->first_branch, 0);
    for (RouteId route = 0; route < timetable->routes.count; route++) {
        uint32_t count = timetable->routes.at[route].trip_count;
        for (uint32_t trip = count; trip-- > 0;)
            follow_vehicle(&builder, route, trip);
        for (size_t b = onward->first_branch.at[route]; b < onward->branches.count; b++) {
            int32_t *trips = onward->trips.at + onward->branches.at[b].first_trip;
            for (uint32_t trip = count; trip-- > 0;)
                trips[trip] = MIN(trips[trip], trips[trip + 1]);
        }
        ARRAY_PUSH(onward->first_branch, (uint32_t)onward->branches.count);
    }
    ARRAY_RESIZE(onward->stop_bits, timetable->route_stops.count / 8 + 1);
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        onward->stop_bits.at[at / 8] |= (uint8_t)(has_branches(onward, timetable->route_stops.at[at].route) << at % 8);
    ARRAY_FREE(builder.pending);
}

/* A search takes a branch on trust, and only afterwards looks for the trips between. */
bool onward_is_valid(const Onward *onward, const Timetable *timetable)
{
    Onward right;
    onward_build(&right, timetable);
    bool valid = schema_equal(&onward_schema, onward, &right);
    schema_free(&onward_schema, &right);
    return valid;
}
