/* The Connection Scan Algorithm. ULTRA-CSA changes trips by the stop-to-stop shortcuts, and MCSA by a Dijkstra search
 * of the core that keeps pace with the scan. */
#include "paper/pairs.h"
#include "query/core_walk.h"

typedef enum { BY_FOOTPATHS, BY_DIJKSTRA } Changes;

/* A ride, and the one before it. */
typedef struct {
    EventId board, alight;
    uint32_t before;
} Leg;

typedef struct {
    Seconds time;
    uint32_t leg; /* NO_ID before the first */
} Label;

typedef struct {
    EventId event; /* the first at which the trip can be boarded; NO_ID if there is none */
    EventId board; /* where that ride begins, which is on another trip if the rider stays seated */
    uint32_t leg;
} Entry;

typedef struct {
    Search *search;
    ARRAY(Label) ready; /* per end of a footpath: to board */
    /* Likewise, by trip. An earlier walk there does not make it useless, since footpaths cannot be chained. */
    SecondsArray ridden;
    ARRAY(Entry) entries; /* per trip */
    ARRAY(Leg) legs;
    Label best;
    Indexes seated; /* trips whose next ones are yet to be entered */
    CoreWalk walk;
} Csa;

static void csa_bind(void *state, const Search *search)
{
    Csa *csa = state;
    const Timetable *timetable = &search->slice->timetable;
    ARRAY_RESERVE(csa->ready, footpath_end_count(timetable, &timetable->rules.boarding));
    ARRAY_RESIZE(csa->ridden, footpath_end_count(timetable, &timetable->rules.alighting));
    ARRAY_RESERVE(csa->entries, timetable->trip_count);
}

static void csa_fini(void *state)
{
    Csa *csa = state;
    void *arrays[] = {csa->ready.at, csa->ridden.at, csa->entries.at, csa->legs.at, csa->seated.at};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_free(arrays[i]);
    core_walk_fini(&csa->walk);
}

static size_t csa_bytes(const void *state)
{
    const Csa *csa = state;
    return ARRAY_BYTES(csa->ready) + ARRAY_BYTES(csa->ridden) + ARRAY_BYTES(csa->entries) + ARRAY_BYTES(csa->legs) +
           ARRAY_BYTES(csa->seated) + core_walk_bytes(&csa->walk);
}

static inline void get_ready(Csa *csa, uint32_t end, Seconds ready, uint32_t leg)
{
    if (ready < csa->ready.at[end].time)
        csa->ready.at[end] = (Label){ready, leg};
}

static void walk_until(Csa *csa, Seconds time)
{
    const Timetable *timetable = &csa->search->slice->timetable;
    Readies ready = core_walk_until(&csa->walk, time);
    for (size_t r = 0; r < ready.count; r++)
        for (const RouteStopId *at = ready.at[r].first; at < ready.at[r].end; at++)
            get_ready(csa, footpath_end(timetable, &timetable->rules.boarding, *at), ready.at[r].time,
                      ready.at[r].trace);
}

static void take_initial_transfers(Csa *csa, Changes changes)
{
    const Search *search = csa->search;
    const Walks *walks = &search->walks;
    const Sides *sides = &search->slice->timetable.rules.boarding;
    size_t count = walks->slot_of.count;
    for (StopId stop = 0; stop < count; stop++)
        csa->ready.at[stop] = (Label){search->departure + search->first_legs[walks->slot_of.at[stop]], NO_ID};
    for (SideId side = 0; side < sides->sides.count; side++)
        csa->ready.at[count + 1 + side] = csa->ready.at[sides->sides.at[side].stop];
    for (size_t end = 0; end < csa->ridden.count; end++)
        csa->ridden.at[end] = INT32_MAX;
    csa->ready.at[count].time = INT32_MAX;
    csa->ridden.at[count] = INT32_MIN;
    memset(csa->entries.at, 0xff, search->slice->timetable.trip_count * sizeof(Entry));
    csa->legs.count = 0;
    csa->best = (Label){search->departure + search->direct, NO_ID};
    if (changes == BY_DIJKSTRA) {
        core_walk_begin(&csa->walk, search, NULL);
        core_walk_begin_round(&csa->walk, 1);
        csa->walk.best = csa->best.time;
    }
}

static inline void take_footpath(Csa *csa, uint32_t end, Seconds time, uint32_t leg)
{
    get_ready(csa, end, time + (end < csa->search->walks.slot_of.count ? csa->search->buffers[end] : 0), leg);
}

static void alight(Csa *csa, const Connection *hop, Changes changes)
{
    const Search *search = csa->search;
    const Timetable *timetable = &search->slice->timetable;
    const Footpaths *footpaths = &search->slice->extras.footpaths;
    size_t count = search->walks.slot_of.count;
    StopId stop = hop->to < count ? hop->to : timetable->rules.alighting.sides.at[hop->to - count - 1].stop;
    Entry entry = csa->entries.at[hop->trip];
    uint32_t leg = (uint32_t)csa->legs.count;
    ARRAY_PUSH(csa->legs, (Leg){entry.board, hop->event + 1, entry.leg});
    csa->ridden.at[hop->to] = hop->arrival;
    Seconds arrival = hop->arrival + search->last_legs[search->walks.slot_of.at[stop]];
    if (arrival < csa->best.time)
        csa->best = (Label){arrival, leg};
    if (changes == BY_DIJKSTRA) {
        csa->walk.best = csa->best.time;
        core_walk_alight(&csa->walk, &(RideEnd){timetable_route_stop_of(timetable, hop->event + 1), hop->arrival}, 1,
                         leg);
        return;
    }
    if (hop->to < count)
        take_footpath(csa, hop->to, hop->arrival, leg);
    for (EdgeId e = footpaths->first_edge.at[hop->to]; e < footpaths->first_edge.at[hop->to + 1]; e++)
        take_footpath(csa, footpaths->edges.at[e].head, hop->arrival + footpaths->edges.at[e].seconds, leg);
}

/* Enters every trip that a vehicle goes on as. Returns whether one of them leaves at the moment of the boarding. */
static bool stay_seated(Csa *csa, const Connection *boarded)
{
    const Timetable *timetable = &csa->search->slice->timetable;
    Entry entry = csa->entries.at[boarded->trip];
    bool leaves_now = false;
    ARRAY_PUSH(csa->seated, boarded->trip);
    while (csa->seated.count > 0) {
        TripId trip = csa->seated.at[--csa->seated.count];
        FOR_EACH_IN_LIST (next, &timetable->next_trips, trip) {
            const Route *route = &timetable->routes.at[timetable_route_of_trip(timetable, next)];
            entry.event = route_event(route, next - route->first_trip, 0);
            if (entry.event < csa->entries.at[next].event) {
                csa->entries.at[next] = entry;
                leaves_now |= timetable->departures.at[entry.event] == boarded->departure;
                ARRAY_PUSH(csa->seated, next);
            }
        }
    }
    return leaves_now;
}

static size_t first_departure_from(const Connections *connections, Seconds time)
{
    size_t first = 0;
    for (size_t end = connections->count; first < end;) {
        size_t middle = (first + end) / 2;
        if (connections->at[middle].departure < time)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}

/* A hop of zero seconds can lead to one that was scanned before it, so its moment is then scanned again. That is also
 * why a trip remembers where it was boarded: its earlier hops may come up once more. */
static inline __attribute__((always_inline)) void scan_connections(Csa *csa, Changes changes)
{
    const Connections *connections = &csa->search->slice->extras.connections;
    Seconds again = INT32_MAX;
    for (size_t c = first_departure_from(connections, csa->search->departure);; c++) {
        if (c == connections->count || connections->at[c].departure > again) {
            if (again == INT32_MAX)
                return;
            c = first_departure_from(connections, again);
            again = INT32_MAX;
        }
        const Connection *hop = &connections->at[c];
        if (hop->departure >= csa->best.time)
            return;
        if (changes == BY_DIJKSTRA)
            walk_until(csa, hop->departure);
        Entry *entry = &csa->entries.at[hop->trip];
        if (entry->event > hop->event) {
            if (csa->ready.at[hop->from].time > hop->departure)
                continue;
            *entry = (Entry){hop->event, hop->event, csa->ready.at[hop->from].leg};
            if (has_continuations(&csa->search->slice->timetable) && stay_seated(csa, hop))
                again = hop->departure;
        }
        if (hop->arrival < csa->ridden.at[hop->to]) {
            alight(csa, hop, changes);
            again = hop->arrival == hop->departure ? hop->departure : again;
        }
    }
}

/* It takes the place of the direct walk. */
static void add_outcome(const Csa *csa)
{
    Search *search = csa->search;
    const Timetable *timetable = &search->slice->timetable;
    uint32_t trips = 0;
    for (uint32_t leg = csa->best.leg; leg != NO_ID; leg = csa->legs.at[leg].before)
        trips++;
    if (trips == 0)
        return;
    search->outcomes.count = search->first_ride.count = 0;
    ThroughRide *rides = search_add_outcome(search, trips, csa->best.time);
    for (uint32_t index = csa->best.leg; trips-- > 0; index = csa->legs.at[index].before) {
        Leg leg = csa->legs.at[index];
        const Route *route = timetable_route_of(timetable, leg.board);
        uint32_t trip = (leg.board - route->first_event) / route->stop_count;
        EventId first = route_event(route, trip, 0);
        const Route *left = timetable_route_of(timetable, leg.alight);
        uint32_t offset = leg.alight - left->first_event;
        bool is_one_trip = leg.board < leg.alight && leg.alight < first + route->stop_count;
        rides[trips] = (ThroughRide){
            {(RouteId)(route - timetable->routes.at), trip, leg.board - first, offset % left->stop_count, false},
            is_one_trip ? NO_ID : left->first_trip + offset / left->stop_count};
    }
}

static inline __attribute__((always_inline)) void route_with(Csa *csa, Search *search, Changes changes)
{
    csa->search = search;
    take_initial_transfers(csa, changes);
    scan_connections(csa, changes);
    add_outcome(csa);
}

static void csa_route(void *state, Search *search, Place destination)
{
    (void)destination;
    route_with(state, search, BY_FOOTPATHS);
}

static void mcsa_route(void *state, Search *search, Place destination)
{
    (void)destination;
    route_with(state, search, BY_DIJKSTRA);
}

const Engine csa_engine = {"csa", sizeof(Csa), csa_bind, csa_fini, csa_bytes, .route = csa_route};
const Engine mcsa_engine = {"mcsa", sizeof(Csa), csa_bind, csa_fini, csa_bytes, .route = mcsa_route};
