/* One run: two rounds of canonical MR that prune themselves by the runs before. */
#include "paper/published/state.h"

/* Each round gets its own copy of the code that both share. */
#define PER_ROUND static inline __attribute__((always_inline))

typedef enum { FIRST, SECOND } RoundId;

static inline Round *round_of(Runs *runs, RoundId id)
{
    return id == FIRST ? &runs->first : &runs->second;
}

PER_ROUND Seconds with_fewer_trips(const Runs *runs, RoundId id, NodeId node)
{
    Seconds on_foot = runs->start + runs->walks[node];
    return id == FIRST ? on_foot : MIN(on_foot, mark_time(runs->first.labels[node]));
}

/* Returns whether the label is kept. */
PER_ROUND bool offer(Runs *runs, RoundId id, NodeId node, Mark label)
{
    Round *round = round_of(runs, id);
    Mark old = round->labels[node];
    if (label >= old)
        return false;
    Mark limit = mark_at(with_fewer_trips(runs, id, node));
    round->labels[node] = MIN(label, limit);
    if (limit <= label)
        return false;
    if (mark_is_candidate(old) && round->queue.place_of[node]) {
        if (id == FIRST) {
            round->candidates--;
        } else if (runs->transfers[runs->transfer_of[node]].queued > 0) {
            runs->transfers[runs->transfer_of[node]].queued--;
            round->candidates--;
        }
    }
    round->candidates += mark_is_candidate(label);
    node_queue_lower(&round->queue, node, label);
    if (id == FIRST && !runs->is_updated[node]) {
        runs->is_updated[node] = true;
        runs->updated.at[runs->updated.count++] = node;
    }
    return true;
}

static bool is_known(const Runs *runs, NodeId from, NodeId to)
{
    for (size_t i = 0; i < runs->known[to].count; i++)
        if (runs->known[to].at[i] == from)
            return true;
    return from == to;
}

/* The transfer of a candidate that boards its second trip, or NO_ID for a witness. */
static uint32_t begin_second_trip(Runs *runs, RouteStopId at, EventId boarding)
{
    const CoreNetwork *network = runs->network;
    NodeId node = network->calls[at].node;
    Mark label = runs->first.labels[node];
    bool by_stop = network->options.kind == STOP_TO_STOP;
    if (!mark_is_candidate(label) || (by_stop && is_known(runs, network->event_nodes[mark_event(label)], node)))
        return NO_ID;
    uint32_t transfer = by_stop ? node : at;
    runs->transfers[transfer].alighting = mark_event(label);
    runs->transfers[transfer].boarding = boarding;
    return transfer;
}

/* The trip that a scan is on. */
typedef struct {
    uint32_t trip;
    uint32_t transfer; /* NO_ID for a witness */
    bool is_new;       /* whether its arrivals may improve a label */
} Rider;

/* A trip that a run before has boarded at this very stop is boarded again only by a candidate. */
PER_ROUND void board(Runs *runs, RoundId id, const Route *route, RouteStopId at, Rider *rider)
{
    const CoreNetwork *network = runs->network;
    NodeId node = network->calls[at].node;
    Seconds ready =
        id == FIRST ? runs->start + runs->leads[node] : mark_time(runs->first.labels[node]) + network->buffers[node];
    EventId column = route_event(route, 0, at - route->first_stop);
    const Seconds *departures = network->timetable->departures.at + column;
    size_t stride = route->stop_count;
    uint32_t trip = MIN(rider->trip, round_of(runs, id)->riding[at]);
    while (trip > 0 && departures[(trip - 1) * stride] >= ready)
        trip--;
    if (id == FIRST && trip > 0 && runs->leads[node] < NEVER) {
        Seconds *due = &runs->due[route - network->timetable->routes.at];
        *due = MAX(*due, departures[(trip - 1) * stride] - runs->leads[node]);
    }
    if (trip == rider->trip || departures[trip * stride] < ready)
        return;
    if (id == FIRST)
        *rider = (Rider){trip, runs->is_source[node] && departures[trip * stride] == ready ? 0 : NO_ID, true};
    else
        *rider = (Rider){trip, begin_second_trip(runs, at, column + trip * route->stop_count), true};
}

PER_ROUND void scan_route(Runs *runs, RoundId id, const Route *route, Reach reach)
{
    const CoreCall *calls = runs->network->calls;
    const Seconds *arrivals = runs->network->timetable->arrivals.at;
    uint32_t *riding = round_of(runs, id)->riding;
    RouteStopId end = route->first_stop + route->stop_count;
    Rider rider = {reach.begin > route->first_stop ? riding[reach.begin - 1] : route->trip_count, NO_ID, false};
    for (RouteStopId at = reach.begin; at < (rider.is_new ? end : reach.end); at++) {
        CoreCall call = calls[at];
        if (rider.is_new && (call.allows & CAN_ALIGHT)) {
            EventId event = route_event(route, rider.trip, at - route->first_stop);
            bool is_candidate = rider.transfer != NO_ID;
            if (offer(runs, id, call.node, mark_of(arrivals[event], event, is_candidate)) && id == SECOND &&
                is_candidate) {
                runs->transfer_of[call.node] = rider.transfer;
                runs->transfers[rider.transfer].queued++;
                ARRAY_PUSH(runs->ends, call.node);
            }
        }
        if ((call.allows & CAN_BOARD) && (id == FIRST || runs->is_updated[call.node]))
            board(runs, id, route, at, &rider);
        if (riding[at] < rider.trip || (riding[at] == rider.trip && rider.transfer == NO_ID))
            rider = (Rider){riding[at], NO_ID, false};
        riding[at] = rider.trip;
    }
}

/* The first candidate to be settled gives the shortcut, and the others that share it no longer count. */
static void add_shortcut(Runs *runs, SharedTransfer *transfer)
{
    const CoreNetwork *network = runs->network;
    runs->second.candidates -= transfer->queued;
    transfer->queued = 0;
    ARRAY_PUSH(*runs->found, (IdPair){transfer->alighting, transfer->boarding});
    if (network->options.kind == STOP_TO_STOP)
        ARRAY_PUSH(runs->known[network->event_nodes[transfer->boarding]], network->event_nodes[transfer->alighting]);
}

/* Dijkstra's search, up to the witness limit past the last candidate. The rest stays queued for later runs. */
PER_ROUND void relax_transfers(Runs *runs, RoundId id)
{
    Round *round = round_of(runs, id);
    const EdgeId *first_edge = runs->network->hierarchy->core.first_edge.at;
    const Edge *edges = runs->network->hierarchy->core.edges.at;
    Seconds limit = runs->network->options.witness_limit, last = seconds_add(runs->start, limit);
    while (round->queue.count > 0 && (round->candidates > 0 || mark_time(round->queue.keys[0]) <= last)) {
        NodeId node = node_queue_pop(&round->queue);
        Mark label = round->labels[node];
        if (with_fewer_trips(runs, id, node) <= mark_time(label))
            continue;
        if (round->candidates > 0)
            last = seconds_add(mark_time(label), limit);
        if (id == FIRST)
            round->candidates -= mark_is_candidate(label);
        else if (mark_is_candidate(label) && runs->transfers[runs->transfer_of[node]].queued > 0)
            add_shortcut(runs, &runs->transfers[runs->transfer_of[node]]);
        label |= id == SECOND ? IS_WITNESS : 0;
        for (EdgeId e = first_edge[node], end = first_edge[node + 1]; e < end; e++)
            offer(runs, id, edges[e].head, label + mark_at(edges[e].seconds));
    }
}

/* Scanning a route also finds the next run that has to, so the departures need no sorting. */
static void scan_routes_that_are_due(Runs *runs)
{
    const Timetable *timetable = runs->network->timetable;
    for (RouteId r = 0; r < timetable->routes.count; r++)
        if (runs->due[r] >= runs->start) {
            const Route *route = &timetable->routes.at[r];
            runs->due[r] = -NEVER;
            scan_route(runs, FIRST, route, (Reach){route->first_stop, route->first_stop + route->stop_count});
        }
}

static void scan_routes_of_updated_stops(Runs *runs)
{
    const CoreNetwork *network = runs->network;
    const Timetable *timetable = network->timetable;
    for (const NodeId *node = runs->updated.at; node < runs->updated.at + runs->updated.count; node++)
        for (uint32_t v = network->first_visit[*node]; v < network->first_visit[*node + 1]; v++) {
            RouteStopId at = network->visits[v];
            Reach *reach = &runs->reaches[timetable->route_stops.at[at].route];
            *reach = (Reach){reach->end ? MIN(reach->begin, at) : at, MAX(reach->end, at + 1)};
        }
    for (RouteId r = 0; r < timetable->routes.count; r++)
        if (runs->reaches[r].end) {
            scan_route(runs, SECOND, &timetable->routes.at[r], runs->reaches[r]);
            runs->reaches[r].end = 0;
        }
    while (runs->updated.count > 0)
        runs->is_updated[runs->updated.at[--runs->updated.count]] = false;
}

void run_at(Runs *runs, Seconds start)
{
    runs->start = start;
    scan_routes_that_are_due(runs);
    if (runs->first.candidates == 0)
        return; /* the witnesses wait for a run that needs them */
    relax_transfers(runs, FIRST);
    scan_routes_of_updated_stops(runs);
    relax_transfers(runs, SECOND);
    while (runs->ends.count > 0)
        runs->second.labels[runs->ends.at[--runs->ends.count]] |= IS_WITNESS;
}
