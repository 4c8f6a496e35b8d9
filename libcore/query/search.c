#include "query/engine.h"

enum { FIRST_OUTCOME_COUNT = 64, FIRST_RIDE_COUNT = 1024 };

const char *engine_name(const Engine *engine)
{
    return engine->name;
}

Search *search_new(void)
{
    Search *search = g_new0(Search, 1);
    climb_init(&search->up);
    climb_init(&search->down);
    ARRAY_RESERVE(search->outcomes, FIRST_OUTCOME_COUNT);
    ARRAY_RESERVE(search->first_ride, FIRST_OUTCOME_COUNT);
    ARRAY_RESERVE(search->rides, FIRST_RIDE_COUNT);
    return search;
}

#define EACH_ARRAY(DO)                                                                                                 \
    DO(from_origin), DO(to_destination), DO(boardings.at), DO(boardings.ridden), DO(outcomes), DO(first_ride),         \
        DO(rides), DO(states), DO(own_buffers), DO(own_exit_buffers), DO(own_first_legs), DO(own_last_legs),           \
        DO(first_trips), DO(unsorted_trips), DO(by_ride), DO(shown_rides), DO(least_walking.steps),                    \
        DO(least_walking.trips), DO(least_walking.vehicles), DO(least_walking.alightings), DO(destination),            \
        DO(walkings), DO(probed)

void search_free(Search *search)
{
    if (!search)
        return;
    for (size_t s = 0; s < search->states.count; s++) {
        search->states.at[s].engine->fini(search->states.at[s].state);
        g_free(search->states.at[s].state);
    }
    climb_fini(&search->up);
    climb_fini(&search->down);
    seats_fini(&search->seats);
#define FREE(member) ARRAY_FREE(search->member)
    EACH_ARRAY(FREE);
    g_free(search);
}

size_t search_scratch_bytes(const Search *search)
{
    size_t bytes = sizeof *search + climb_bytes(&search->up) + climb_bytes(&search->down) + seats_bytes(&search->seats);
#define COUNT(member) bytes += ARRAY_BYTES(search->member)
    EACH_ARRAY(COUNT);
    for (size_t s = 0; s < search->states.count; s++)
        bytes += search->states.at[s].engine->bytes(search->states.at[s].state);
    return bytes;
}

EngineState search_state_of(Search *search, const Engine *engine)
{
    for (size_t s = 0; s < search->states.count; s++)
        if (search->states.at[s].engine == engine)
            return search->states.at[s];
    ARRAY_PUSH(search->states, (EngineState){engine, g_malloc0(engine->state_size)});
    return search->states.at[search->states.count - 1];
}

/* A change time is paid where the real timetable pays its buffers, which in a mirrored one is at the alighting. */
static void apply_filter(Search *search)
{
    const Timetable *timetable = &search->slice->timetable;
    const Filter *filter = &search->filter;
    ARRAY_RESERVE(search->own_buffers, timetable->buffers.count);
    ARRAY_RESERVE(search->own_exit_buffers, timetable->buffers.count);
    for (StopId stop = 0; stop < timetable->buffers.count; stop++) {
        Seconds buffer = timetable->buffers.at[stop], exit_buffer = timetable->exit_buffers.at[stop];
        Seconds more = stop < filter->first_seat ? MAX(filter->change_time - buffer - exit_buffer, 0) : 0;
        bool is_off = filter->stop_is_off && filter->stop_is_off[stop];
        search->own_buffers.at[stop] = is_off ? CLOSED : buffer + (timetable->is_mirrored ? 0 : more);
        search->own_exit_buffers.at[stop] = is_off ? CLOSED : exit_buffer + (timetable->is_mirrored ? more : 0);
    }
    search->buffers = search->own_buffers.at;
    search->exit_buffers = search->own_exit_buffers.at;
}

void search_bind(Search *search, const Engine *engine, const Walks *walks, const Slice *slice, const Filter *filter)
{
    g_assert(engine == &mr_engine || (!filter && slice->has_shortcuts));
    search->walks = slice->timetable.is_mirrored ? walks_reversed(walks) : *walks;
    search->slice = slice;
    search->is_slow = walks->is_slow;
    search->filter = filter ? *filter : (Filter){0};
    search->buffers = slice->timetable.buffers.at;
    search->exit_buffers = slice->timetable.exit_buffers.at;
    if (filter)
        apply_filter(search);
    ARRAY_RESERVE(search->from_origin, walks_slot_count(walks));
    ARRAY_RESERVE(search->to_destination, walks_slot_count(walks));
    ARRAY_RESERVE(search->own_first_legs, walks_slot_count(walks));
    ARRAY_RESERVE(search->own_last_legs, walks_slot_count(walks));
    ARRAY_RESERVE(search->boardings.at, slice->timetable.route_stops.count + LANES);
    ARRAY_RESERVE(search->boardings.ridden, search->boardings.at.capacity);
    search->most_trips = UINT32_MAX;
    search->bound = search_state_of(search, engine);
    engine->bind(search->bound.state, search);
}

static void add_blocks(Seconds *restrict sums, const Seconds *restrict one, const Seconds *restrict other, size_t count)
{
    for (size_t first = 0; first < count; first += LANES)
        for (size_t lane = 0; lane < LANES; lane++)
            sums[first + lane] = one[first + lane] + other[first + lane];
}

/* `buffers` are per slot, or NULL. The result is the walks themselves if nothing changes them. */
static const Seconds *search_legs(const Search *search, const SecondsArray *walks, const Seconds *buffers,
                                  SecondsArray *legs)
{
    size_t count = walks_slot_count(&search->walks);
    if (!buffers && !search->filter.stop_is_off)
        return walks->at;
    if (buffers)
        add_blocks(legs->at, walks->at, buffers, count);
    else
        memcpy(legs->at, walks->at, count * sizeof *legs->at);
    for (StopId stop = 0; search->filter.stop_is_off && stop < search->walks.slot_of.count; stop++)
        if (search->filter.stop_is_off[stop])
            legs->at[search->walks.slot_of.at[stop]] = NEVER;
    return legs->at;
}

static void add_first_buffers(Search *search)
{
    const StopIndex *stops = &search->slice->stops;
    search->first_legs =
        search_legs(search, &search->from_origin, stops->first_buffers.count ? stops->first_buffers.at : NULL,
                    &search->own_first_legs);
}

static void add_last_buffers(Search *search)
{
    const StopIndex *stops = &search->slice->stops;
    search->last_legs = search_legs(search, &search->to_destination,
                                    stops->last_buffers.count ? stops->last_buffers.at : NULL, &search->own_last_legs);
}

void search_add_end_buffers(Search *search)
{
    add_first_buffers(search);
    add_last_buffers(search);
}

/* Needs `up` and `direct`. */
void search_walk_from_origin(Search *search, const uint32_t *read_next)
{
    KERNEL_PICK(buckets_scan)
    (&search->walks.to_stops, &search->up, search->direct, search->from_origin.at, walks_slot_count(&search->walks));
    add_first_buffers(search);
    KERNEL_PICK(list_boardings)(search, read_next);
}

/* Climbs from where the search starts and ends, each on its streets. */
void search_set_ends(Search *search, const Query *query, const Walks *first, const Walks *last)
{
    bool is_mirrored = search->slice->timetable.is_mirrored;
    Place destination = is_mirrored ? query->origin : query->destination;
    Place origin = is_mirrored ? query->destination : query->origin;
    climb_to_labels(&search->up, &first->hierarchy, &first->hierarchy.forward, &first->forward, origin);
    climb_to_labels(&search->down, &last->hierarchy, &last->hierarchy.backward, &last->backward, destination);
    climb_through_labels(&search->up, &first->forward);
    climb_through_labels(&search->down, &last->backward);
    search->destination.count = 0;
    for (size_t a = 0; a < destination.anchor_count; a++)
        ARRAY_PUSH(search->destination, destination.anchors[a]);
}

void search_forget_outcomes(Search *search)
{
    search->outcomes.count = search->first_ride.count = search->rides.count = 0;
    search->walkings.count = search->untied_count = 0;
    search->pace = (Pace){0};
    search->is_slow = search->walks.is_slow;
}

/* Finds the first and last walks, and the outcomes for one departure. */
void search_begin(Search *search, const Query *query, Seconds departure)
{
    const Walks *walks = &search->walks;
    search_set_ends(search, query, walks, walks);
    Seconds walk = climbs_meet(&search->up, &search->down).seconds;
    search->direct = MIN(walk, query->direct);
    search->departure = departure;
    const Slice *slice = search->slice;
    bool reads_bounds = search->bound.engine == &tb_engine && search->destination.count > 0;
    search_walk_from_origin(
        search, reads_bounds ? bounds_toward(&slice->bounds, &slice->timetable, walks, search->destination.at[0].vertex)
                             : NULL);
    KERNEL_PICK(buckets_scan)
    (&walks->from_stops, &search->down, search->direct, search->to_destination.at, walks_slot_count(walks));
    add_last_buffers(search);
    search_forget_outcomes(search);
    if (search->direct < NEVER)
        search_add_outcome(search, 0, departure + search->direct);
    search->bound.engine->route(search->bound.state, search,
                                (Place){search->destination.at, search->destination.count});
    /* The paper's other engines give the journey that they find. */
    search->untied_count = search->bound.engine->resume ? search->outcomes.count : 0;
}

ThroughRide *search_add_outcome(Search *search, uint32_t trips, Seconds arrival)
{
    bool is_mirrored = search->slice->timetable.is_mirrored;
    Outcome outcome = {trips, is_mirrored ? -search->departure : arrival, is_mirrored ? -arrival : search->departure};
    ARRAY_PUSH(search->outcomes, outcome);
    ARRAY_PUSH(search->first_ride, (uint32_t)search->rides.count);
    ARRAY_RESIZE(search->rides, search->rides.count + trips);
    return search->rides.at + search->rides.count - trips;
}

Pareto search_route(Search *search, const Query *query)
{
    search->keeps_labels = false;
    search_begin(search, query, search_own_time(search, query->time));
    return (Pareto){search->outcomes.at, search->outcomes.count};
}

const Climb *search_origin_climb(const Search *search)
{
    return search->slice->timetable.is_mirrored ? &search->down : &search->up;
}

const Climb *search_destination_climb(const Search *search)
{
    return search->slice->timetable.is_mirrored ? &search->up : &search->down;
}

Probed search_probe(Search *search, Seconds departure, Seconds until, uint32_t most_trips)
{
    Seconds old_departure = search->departure, old_direct = search->direct;
    OutcomeArray outcomes = search->outcomes;
    size_t ride_count = search->rides.count;
    search->outcomes = search->probed;
    search->outcomes.count = 0;
    search->departure = departure;
    search->direct = until < NEVER ? MIN(until - departure, old_direct) : old_direct;
    search->most_trips = most_trips;
    search->keeps_labels = false;
    search->bound.engine->route(search->bound.state, search,
                                (Place){search->destination.at, search->destination.count});
    Probed found = {.arrival = until};
    size_t last = search->outcomes.count - 1;
    if (search->outcomes.count > 0)
        found = (Probed){search->outcomes.at[last].trips, search_own_arrival(search, last),
                         search->rides.at + search->first_ride.at[outcomes.count + last]};
    search->probed = search->outcomes;
    search->outcomes = outcomes;
    search->first_ride.count = outcomes.count;
    search->rides.count = ride_count;
    search->departure = old_departure;
    search->direct = old_direct;
    search->most_trips = UINT32_MAX;
    return found;
}
