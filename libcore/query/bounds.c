#include "query/bounds.h"

#include "base/scratch.h"

/* The rows may take so many bytes for each stop event, or the minimum if that is more. */
enum { BYTES_PER_EVENT = 20, LEAST_BYTES = 16 << 20 };

/* LANES cells are bounded at once, in plain loops that the compiler turns into vector code. */
enum { MOST_SHIFT = CELL_BITS - 4 };
_Static_assert(CELL_COUNT >> MOST_SHIFT == LANES, "there is a whole number of groups of cells");

const Schema bounds_schema = SCHEMA(VALUE_FIELD(Bounds, shift), ARRAY_FIELD(Bounds, rows));

typedef struct {
    uint16_t cell[LANES];
} Times;

/* The quickest of the transfers between two route stops, from arrival to arrival. */
typedef struct {
    RouteStopId target;
    uint16_t seconds;
} Link;

/* The same for staying seated, from a route's last stop. */
typedef struct {
    RouteStopId from;
    Link link;
} Seat;

typedef struct {
    const Timetable *timetable;
    const Walks *walks;
    ARRAY(uint32_t) first_link; /* per route stop, and one more */
    ARRAY(Link) links;
    ARRAY(Seat) seats;            /* by falling route stop */
    ARRAY(uint16_t) gaps;         /* per route stop: the least time to the next one */
    ARRAY(uint32_t) first_anchor; /* per cell, and one more */
    ARRAY(Anchor) anchors;
} Network;

static uint16_t cut(Seconds seconds)
{
    return (uint16_t)MIN(seconds, UINT16_MAX);
}

static void lower(Times *restrict times, const Times *restrict other, uint16_t seconds)
{
    for (int c = 0; c < LANES; c++) {
        uint16_t room = (uint16_t)(UINT16_MAX - seconds), sum = (uint16_t)(MIN(other->cell[c], room) + seconds);
        times->cell[c] = MIN(times->cell[c], sum);
    }
}

/* `link_to` has, for each route stop, 1 + the index of the latest link to it. */
static void add_links(Network *network, const TripTransfers *transfers, RouteStopId at, uint32_t *link_to)
{
    const Timetable *timetable = network->timetable;
    const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
    size_t first_link = network->links.count;
    for (uint32_t trip = 0; trip < route->trip_count; trip++) {
        EventId event = route_event(route, trip, at - route->first_stop);
        for (uint32_t t = transfers->first.at[event]; t < transfers->first.at[event + 1]; t++) {
            RouteStopId target = transfers->targets.at[t];
            const Route *next = &timetable->routes.at[timetable->route_stops.at[target].route];
            EventId reached = route_event(next, transfers->trips.at[t] & LOW_HALF, target - next->first_stop);
            if (link_to[target] <= first_link) {
                ARRAY_PUSH(network->links, (Link){target, UINT16_MAX});
                link_to[target] = (uint32_t)network->links.count;
            }
            Link *link = &network->links.at[link_to[target] - 1];
            link->seconds = MIN(link->seconds, cut(timetable->arrivals.at[reached] - timetable->arrivals.at[event]));
        }
    }
    ARRAY_PUSH(network->first_link, (uint32_t)network->links.count);
    bool is_last = at + 1 == route->first_stop + route->stop_count;
    ARRAY_PUSH(network->gaps, is_last ? UINT16_MAX : cut(timetable_hop_to(timetable, at + 1).least_gap));
}

static void add_seats(Network *network, RouteId id, uint32_t *seat_to)
{
    const Timetable *timetable = network->timetable;
    const Route *route = &timetable->routes.at[id];
    size_t first_seat = network->seats.count;
    for (uint32_t trip = 0; trip < route->trip_count; trip++)
        FOR_EACH_IN_LIST (next, &timetable->next_trips, route->first_trip + trip) {
            RouteId onto_id = timetable_route_of_trip(timetable, next);
            const Route *onto = &timetable->routes.at[onto_id];
            if (seat_to[onto_id] <= first_seat) {
                ARRAY_PUSH(network->seats,
                           (Seat){route->first_stop + route->stop_count - 1U, {onto->first_stop + 1, UINT16_MAX}});
                seat_to[onto_id] = (uint32_t)network->seats.count;
            }
            Link *link = &network->seats.at[seat_to[onto_id] - 1].link;
            link->seconds =
                MIN(link->seconds, cut(timetable->arrivals.at[route_event(onto, next - onto->first_trip, 1)] -
                                       timetable->arrivals.at[route_event(route, trip, route->stop_count - 1U)]));
        }
}

static void list_anchors(Network *network)
{
    const Walks *walks = network->walks;
    ARRAY_RESIZE(network->first_anchor, CELL_COUNT + 1);
    ARRAY_RESIZE(network->anchors, walks->cell_of.count + 1);
    for (VertexId vertex = 0; vertex < walks->cell_of.count; vertex++)
        network->first_anchor.at[walks->cell_of.at[vertex]]++;
    counts_to_offsets(network->first_anchor.at, network->first_anchor.count);
    for (VertexId vertex = 0; vertex < walks->cell_of.count; vertex++)
        network->anchors.at[--network->first_anchor.at[walks->cell_of.at[vertex]]] = (Anchor){vertex, 0};
}

/* The least walk from each route stop into each of the group's rows. */
static void walk_into_cells(const Network *network, uint32_t shift, size_t first_row, Times *direct)
{
    const Walks *walks = network->walks;
    const Timetable *timetable = network->timetable;
    g_autofree Seconds *slots = SCRATCH_NEW(Seconds, walks_slot_count(walks));
    Climb climb;
    climb_init(&climb);
    for (size_t c = 0; c < LANES; c++) {
        uint32_t begin = network->first_anchor.at[(first_row + c) << shift],
                 end = network->first_anchor.at[(first_row + c + 1) << shift];
        walks_climb_to(walks, &climb, (Place){network->anchors.at + begin, end - begin});
        KERNEL_PICK(buckets_scan)(&walks->from_stops, &climb, UINT16_MAX, slots, walks_slot_count(walks));
        for (RouteStopId at = 0; at < timetable->route_stops.count; at++) {
            RouteStop stop = timetable->route_stops.at[at];
            direct[at].cell[c] = stop.allows & CAN_ALIGHT ? cut(slots[walks->slot_of.at[stop.stop]]) : UINT16_MAX;
        }
    }
    climb_fini(&climb);
}

/* Lowers the times at a route stop to those of staying on board. `seat` moves along the seats as `at` falls. */
static void stay_on_board(const Network *network, const Times *all, size_t at, size_t *seat, Times *times)
{
    lower(times, &all[at + 1], network->gaps.at[at]);
    for (; *seat < network->seats.count && network->seats.at[*seat].from == at; ++*seat)
        lower(times, &all[network->seats.at[*seat].link.target], network->seats.at[*seat].link.seconds);
}

static bool relax_rides(const Network *network, Times *direct)
{
    bool changed = false;
    for (size_t at = network->gaps.count, seat = 0; at-- > 0;) {
        Times times = direct[at];
        stay_on_board(network, direct, at, &seat, &times);
        changed |= memcmp(&times, &direct[at], sizeof times) != 0;
        direct[at] = times;
    }
    return changed;
}

/* Bellman-Ford, against the direction of travel. `any` is the less of `direct` and `changing`. */
static bool relax_links(const Network *network, Times *changing, Times *any)
{
    bool changed = false;
    for (size_t at = network->gaps.count, seat = 0; at-- > 0;) {
        Times times = changing[at];
        stay_on_board(network, changing, at, &seat, &times);
        for (uint32_t l = network->first_link.at[at]; l < network->first_link.at[at + 1]; l++)
            lower(&times, &any[network->links.at[l].target], network->links.at[l].seconds);
        changed |= memcmp(&times, &changing[at], sizeof times) != 0;
        changing[at] = times;
        lower(&any[at], &times, 0);
    }
    return changed;
}

static void bound_group(Bounds *bounds, const Network *network, size_t first_row)
{
    size_t count = network->gaps.count, length = bounds_row_length(network->timetable);
    g_autofree Times *direct = SCRATCH_NEW(Times, count + 1);
    g_autofree Times *changing = SCRATCH_NEW(Times, count + 1);
    walk_into_cells(network, bounds->shift, first_row, direct);
    while (relax_rides(network, direct) && network->seats.count > 0) {
    }
    g_autofree Times *any = g_memdup2(direct, (count + 1) * sizeof *direct);
    memset(changing, 0xff, (count + 1) * sizeof *changing);
    while (relax_links(network, changing, any)) {
    }
    for (size_t c = 0; c < LANES; c++)
        for (size_t at = 0; at < count; at++)
            bounds->rows.at[(first_row + c) * length + at] =
                (uint32_t)changing[at].cell[c] << HALF_BITS | direct[at].cell[c];
}

void bounds_build(Bounds *bounds, const Timetable *timetable, const TripTransfers *transfers, const Walks *walks,
                  int threads)
{
    *bounds = (Bounds){0};
    size_t budget = MAX(LEAST_BYTES, BYTES_PER_EVENT * timetable->arrivals.count), row_count = CELL_COUNT;
    for (; row_count > LANES && (row_count * bounds_row_length(timetable) * sizeof(uint32_t) > budget ||
                                 row_count * LANES > walks->cell_of.count);
         row_count /= 2)
        bounds->shift++;
    ARRAY_RESIZE(bounds->rows, row_count * bounds_row_length(timetable));

    Network network = {.timetable = timetable, .walks = walks};
    g_autofree uint32_t *link_to = SCRATCH_NEW(uint32_t, timetable->route_stops.count + 1);
    ARRAY_PUSH(network.first_link, 0);
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        add_links(&network, transfers, at, link_to);
    g_autofree uint32_t *seat_to = SCRATCH_NEW(uint32_t, timetable->routes.count);
    for (RouteId route = (RouteId)timetable->routes.count; has_continuations(timetable) && route-- > 0;)
        add_seats(&network, route, seat_to);
    list_anchors(&network);
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (size_t first_row = 0; first_row < row_count; first_row += LANES)
        bound_group(bounds, &network, first_row);
    ARRAY_FREE(network.first_link);
    ARRAY_FREE(network.links);
    ARRAY_FREE(network.seats);
    ARRAY_FREE(network.gaps);
    ARRAY_FREE(network.first_anchor);
    ARRAY_FREE(network.anchors);
}

bool bounds_are_valid(const Bounds *bounds, const Timetable *timetable)
{
    return bounds->shift <= MOST_SHIFT &&
           bounds->rows.count == (size_t)(CELL_COUNT >> bounds->shift) * bounds_row_length(timetable);
}
