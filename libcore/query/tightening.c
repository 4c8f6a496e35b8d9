#include "query/tightening.h"

#include "base/lists.h"
#include "base/scratch.h"

typedef struct {
    RouteStopId at;
    Seconds arrival;
    uint32_t pair;    /* that of its route stop, until it has had its step */
    uint32_t readers; /* the ways to it that are still to be listed */
} Event;

typedef struct {
    const Timetable *timetable;
    const TripTransfers *transfers;
    const Onward *onward;
    Event *events;
    EventId *targets; /* of each transfer */
    Indexes free_pairs;
    TighteningPlan plan;
} Planning;

/* The first event after a rider who is ready for a trip has stayed seated onto a branch, or NO_ID. */
static EventId branch_event(const Planning *planning, uint32_t branch, uint32_t trip)
{
    const Onward *onward = planning->onward;
    const Route *onto = &planning->timetable->routes.at[onward->branches.at[branch].route];
    uint32_t next = (uint32_t)onward->trips.at[onward->branches.at[branch].first_trip + trip];
    return next < onto->trip_count ? route_event(onto, next, 1) : NO_ID;
}

static void list_events(Planning *planning, RouteId id)
{
    const Timetable *timetable = planning->timetable;
    const Route *route = &timetable->routes.at[id];
    const uint32_t *first = planning->transfers->first.at;
    for (uint32_t trip = 0, event = route->first_event; trip < route->trip_count; trip++)
        for (RouteStopId at = route->first_stop; at < route->first_stop + route->stop_count; at++, event++)
            planning->events[event] = (Event){at, timetable->arrivals.at[event], at, at > route->first_stop + 1};
    for (uint32_t t = first[route->first_event]; t < first[route_event(route, route->trip_count, 0)]; t++) {
        RouteStopId at = planning->transfers->targets.at[t];
        const Route *onto = &timetable->routes.at[timetable->route_stops.at[at].route];
        planning->targets[t] = route_event(onto, planning->transfers->trips.at[t] & LOW_HALF, at - onto->first_stop);
    }
}

static void count_readers(Planning *planning)
{
    const Onward *onward = planning->onward;
    for (size_t t = 0; t < planning->transfers->targets.count; t++)
        planning->events[planning->targets[t]].readers++;
    for (RouteId route = 0; route + 1 < onward->first_branch.count; route++)
        for (uint32_t b = onward->first_branch.at[route]; b < onward->first_branch.at[route + 1]; b++)
            for (uint32_t trip = 0; trip < planning->timetable->routes.at[route].trip_count; trip++)
                if (branch_event(planning, b, trip) != NO_ID)
                    planning->events[branch_event(planning, b, trip)].readers++;
}

/* By falling time, and at equal times from the end of each trip. No rider arrives at a route's first stop. */
static Indexes order_events(const Planning *planning)
{
    const Timetable *timetable = planning->timetable;
    TimeSpan span = timetable_span(timetable);
    g_autofree uint32_t *ends = SCRATCH_NEW(uint32_t, (size_t)(span.last - span.first) + 1);
    for (EventId event = 0; event < timetable->arrivals.count; event++)
        ends[span.last - timetable->arrivals.at[event]]++;
    counts_to_offsets(ends, (size_t)(span.last - span.first) + 1);
    Indexes order = {0};
    ARRAY_RESIZE(order, timetable->arrivals.count);
    for (EventId event = 0; event < timetable->arrivals.count; event++)
        order.at[--ends[span.last - timetable->arrivals.at[event]]] = event;
    return order;
}

/* A way that takes no time can lead to an event that has not had its step. Its route stop's bounds then stand in. */
static inline void add_way(Planning *planning, const Event *from, EventId to, uint32_t kind)
{
    Event *next = &planning->events[to];
    uint16_t seconds = (uint16_t)CLAMP(next->arrival - from->arrival, 0, UINT16_MAX);
    ARRAY_PUSH(planning->plan.ways, (WayOn){next->pair * TIMES_PER_PAIR + kind, seconds});
    if (--next->readers == 0 && next->pair != next->at)
        ARRAY_PUSH(planning->free_pairs, next->pair);
}

static void add_step(Planning *planning, EventId id)
{
    const Timetable *timetable = planning->timetable;
    const Onward *onward = planning->onward;
    TighteningPlan *plan = &planning->plan;
    Event *event = &planning->events[id];
    RouteId route_id = timetable->route_stops.at[event->at].route;
    const Route *route = &timetable->routes.at[route_id];
    if (event->at == route->first_stop)
        return;
    size_t known = plan->ways.count;
    for (uint32_t t = planning->transfers->first.at[id]; t < planning->transfers->first.at[id + 1]; t++)
        add_way(planning, event, planning->targets[t], IN_ANY_WAY);
    if (event->at + 1 < route->first_stop + route->stop_count)
        add_way(planning, event, id + 1, WITH_CHANGE);
    else if (has_branches(onward, route_id))
        for (uint32_t b = onward->first_branch.at[route_id]; b < onward->first_branch.at[route_id + 1]; b++) {
            EventId next = branch_event(planning, b, (id - route->first_event) / route->stop_count);
            if (next != NO_ID)
                add_way(planning, event, next, WITH_CHANGE);
        }
    event->pair =
        planning->free_pairs.count > 0 ? planning->free_pairs.at[--planning->free_pairs.count] : plan->pair_count++;
    ARRAY_PUSH(plan->steps, (EventStep){event->at, event->pair, (uint32_t)(plan->ways.count - known)});
    if (event->readers == 0)
        ARRAY_PUSH(planning->free_pairs, event->pair);
}

/* Events in the order of time lie all over the timetable, so their reads are started early, in two stages. */
static void fetch_ahead(const Planning *planning, const EventId *next, size_t left)
{
    enum { AHEAD = 8 };
    if (left <= 2 * (size_t)AHEAD)
        return;
    const uint32_t *first = planning->transfers->first.at;
    __builtin_prefetch(&planning->events[next[2 * (size_t)AHEAD]]);
    __builtin_prefetch(&first[next[2 * (size_t)AHEAD]]);
    __builtin_prefetch(&planning->targets[first[next[AHEAD]]]);
}

static TighteningPlan make_plan(const Timetable *timetable, const TripTransfers *transfers, const Onward *onward,
                                int threads)
{
    g_autofree Event *events = SCRATCH_NEW(Event, timetable->arrivals.count);
    g_autofree EventId *targets = SCRATCH_NEW(EventId, transfers->targets.count);
    Planning planning = {timetable, transfers, onward,
                         events,    targets,   .plan.pair_count = (uint32_t)timetable->route_stops.count};
    Indexes order;
#pragma omp parallel num_threads(threads)
    {
#pragma omp single nowait
        order = order_events(&planning);
#pragma omp for schedule(dynamic, 16)
        for (size_t route = 0; route < timetable->routes.count; route++)
            list_events(&planning, (RouteId)route);
    }
    count_readers(&planning);
    ARRAY_RESERVE(planning.plan.steps, order.count);
    ARRAY_RESERVE(planning.plan.ways, order.count + transfers->targets.count);
    for (size_t i = 0; i < order.count; i++) {
        fetch_ahead(&planning, order.at + i, order.count - i);
        add_step(&planning, order.at[i]);
    }
    ARRAY_FREE(order);
    ARRAY_FREE(planning.free_pairs);
    return planning.plan;
}

static void tighten_rows(uint32_t *rows, const Timetable *timetable, const TighteningPlan *plan, CellTimes *pairs,
                         CellTimes *route_stops)
{
    size_t count = timetable->route_stops.count, length = bounds_row_length(timetable);
    for (size_t at = 0; at < count; at++)
        for (size_t c = 0; c < LANES; c++) {
            uint16_t direct = (uint16_t)rows[c * length + at],
                     changing = (uint16_t)(rows[c * length + at] >> HALF_BITS);
            pairs[at * TIMES_PER_PAIR + WITH_CHANGE].cell[c] = changing;
            pairs[at * TIMES_PER_PAIR + IN_ANY_WAY].cell[c] = MIN(direct, changing);
            route_stops[at * TIMES_PER_PAIR + WITHOUT_CHANGE].cell[c] = direct;
            route_stops[at * TIMES_PER_PAIR + LEAST_WITH_CHANGE].cell[c] = UINT16_MAX;
        }
    KERNEL_PICK(follow_tightening_plan)(plan, pairs, route_stops);
    for (size_t at = 0; at < count; at++)
        for (size_t c = 0; c < LANES; c++) {
            const CellTimes *stop = route_stops + at * TIMES_PER_PAIR;
            rows[c * length + at] =
                (uint32_t)stop[LEAST_WITH_CHANGE].cell[c] << HALF_BITS | stop[WITHOUT_CHANGE].cell[c];
        }
}

void bounds_tighten(Bounds *bounds, const Timetable *timetable, const TripTransfers *transfers, const Onward *onward,
                    int threads)
{
    enum { PAIR_BYTES = TIMES_PER_PAIR * sizeof(CellTimes) };
    if (timetable->arrivals.count == 0)
        return;
    TighteningPlan plan = make_plan(timetable, transfers, onward, threads);
    size_t length = bounds_row_length(timetable), row_count = CELL_COUNT >> bounds->shift;
#pragma omp parallel num_threads(MIN(threads, (int)(row_count / LANES)))
    {
        CellTimes *pairs = g_aligned_alloc(plan.pair_count, PAIR_BYTES, PAIR_BYTES);
        CellTimes *route_stops = g_aligned_alloc(length, PAIR_BYTES, PAIR_BYTES);
#pragma omp for schedule(dynamic) nowait
        for (size_t first_row = 0; first_row < row_count; first_row += LANES)
            tighten_rows(bounds->rows.at + first_row * length, timetable, &plan, pairs, route_stops);
        g_aligned_free(pairs);
        g_aligned_free(route_stops);
    }
    ARRAY_FREE(plan.steps);
    ARRAY_FREE(plan.ways);
}
