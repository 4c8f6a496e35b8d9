#include "shortcuts/clusters.h"

#include "base/scratch.h"

/* A route's new hops get clusters of their own if there are so many. Fewer are pooled with others near by. */
enum { LEAST_OWN_HOPS = 6 };

typedef struct {
    const Timetable *timetable;
    Lists next_stops;     /* per stop. A hop is a place among the items. */
    uint32_t *cluster_of; /* per hop: 1 + its cluster, POOLED, or 0 */
    uint32_t count;
    Indexes new_hops;
} Builder;

#define POOLED NO_ID

static bool can_board(const Timetable *timetable, RouteStopId at)
{
    return timetable->route_stops.at[at].allows & CAN_BOARD;
}

static uint32_t hop_from(const Builder *b, RouteStopId at)
{
    const RouteStop *stop = &b->timetable->route_stops.at[at];
    return lists_find(&b->next_stops, stop[0].stop, stop[1].stop);
}

static void list_hops(Builder *b)
{
    const Timetable *timetable = b->timetable;
    IdPairs hops = {0};
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        if (can_board(timetable, at))
            ARRAY_PUSH(hops, (IdPair){timetable->route_stops.at[at].stop, timetable->route_stops.at[at + 1].stop});
    lists_from_pairs(&b->next_stops, timetable->buffers.count, &hops);
}

/* Cuts `new_hops` into as few equal clusters as will hold them. */
static void add_clusters(Builder *b)
{
    size_t length = b->new_hops.count, count = (length + LANES - 1) / LANES;
    for (size_t i = 0; i < length; i++)
        b->cluster_of[b->new_hops.at[i]] = b->count + 1 + (uint32_t)(i * count / length);
    b->count += (uint32_t)count;
}

static void claim_hops(Builder *b, const Route *route)
{
    b->new_hops.count = 0;
    for (RouteStopId at = route->first_stop; at < route->first_stop + route->stop_count; at++)
        if (can_board(b->timetable, at) && b->cluster_of[hop_from(b, at)] == 0) {
            b->cluster_of[hop_from(b, at)] = POOLED;
            ARRAY_PUSH(b->new_hops, hop_from(b, at));
        }
    if (b->new_hops.count >= LEAST_OWN_HOPS)
        add_clusters(b);
}

static void pool_hops(Builder *b, const Walks *walks)
{
    IdPairs by_slot = {0};
    for (StopId stop = 0; stop < b->timetable->buffers.count; stop++)
        for (uint32_t hop = b->next_stops.first.at[stop]; hop < b->next_stops.first.at[stop + 1]; hop++)
            if (b->cluster_of[hop] == POOLED)
                ARRAY_PUSH(by_slot, (IdPair){walks->slot_of.at[stop], hop});
    id_pairs_sort(&by_slot);
    b->new_hops.count = 0;
    for (size_t i = 0; i < by_slot.count; i++)
        ARRAY_PUSH(b->new_hops, by_slot.at[i].to);
    add_clusters(b);
    ARRAY_FREE(by_slot);
}

void clusters_build(Lists *clusters, const Timetable *timetable, const Walks *walks)
{
    Builder b = {.timetable = timetable};
    list_hops(&b);
    g_autofree uint32_t *cluster_of = b.cluster_of = SCRATCH_NEW(uint32_t, b.next_stops.items.count);
    for (RouteId route = 0; route < timetable->routes.count; route++)
        claim_hops(&b, &timetable->routes.at[route]);
    pool_hops(&b, walks);
    IdPairs departures = {0};
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        if (can_board(timetable, at))
            ARRAY_PUSH(departures, (IdPair){cluster_of[hop_from(&b, at)] - 1, at});
    lists_from_pairs(clusters, b.count, &departures);
    schema_free(&lists_schema, &b.next_stops);
    ARRAY_FREE(b.new_hops);
}
