#include "support/brute_force.h"

#include <math.h>

#include "base/scratch.h"

void brute_force_init(BruteForce *brute, const Graph *graph, const TripList *trips)
{
    size_t count = graph->points.count;
    Seconds *walks = g_new(Seconds, count * count);
    for (size_t from = 0; from < count; from++) {
        for (size_t to = 0; to < count; to++)
            walks[from * count + to] = from == to ? 0 : NEVER;
        for (EdgeId e = graph->first_edge.at[from]; e < graph->first_edge.at[from + 1]; e++) {
            Seconds *walk = &walks[from * count + graph->edges.at[e].head];
            *walk = MIN(*walk, graph->edges.at[e].seconds);
        }
    }
    for (size_t via = 0; via < count; via++)
        for (size_t from = 0; from < count; from++)
            for (size_t to = 0; to < count && walks[from * count + via] < NEVER; to++)
                walks[from * count + to] =
                    MIN(walks[from * count + to], walks[from * count + via] + walks[via * count + to]);
    *brute = (BruteForce){graph,
                          trips,
                          count,
                          walks,
                          .is_slow = graph->is_slow,
                          .trip_is_off = g_new0(bool, trips->first_call.count),
                          .rules_from = g_new0(Indexes, graph->stop_count)};
    for (StopId stop = 0; stop < graph->stop_count; stop++)
        for (uint32_t r = 0; r < trips->rules.count; r++)
            if (trips->rules.at[r].from.place == stop || trips->rules.at[r].from.place == trips->stations.at[stop])
                ARRAY_PUSH(brute->rules_from[stop], r);
}

void brute_force_fini(BruteForce *brute)
{
    for (StopId stop = 0; stop < brute->graph->stop_count; stop++)
        ARRAY_FREE(brute->rules_from[stop]);
    g_free(brute->rules_from);
    g_free(brute->trip_is_off);
    g_free(brute->walks);
    ARRAY_FREE(brute->outcomes);
}

Seconds brute_force_walk(const BruteForce *brute, Place from, Place to)
{
    Seconds best = NEVER;
    for (const Anchor *a = from.anchors; a < from.anchors + from.anchor_count; a++)
        for (const Anchor *b = to.anchors; b < to.anchors + to.anchor_count; b++)
            best = MIN(best, seconds_add(seconds_add(a->seconds, b->seconds),
                                         brute->walks[a->vertex * brute->vertex_count + b->vertex]));
    return best;
}

Seconds brute_force_first_buffer(const BruteForce *brute, StopId stop)
{
    return brute->trips->first_boarding_is_free ? 0 : brute->trips->buffers.at[stop];
}

static Seconds at_own_speed(const BruteForce *brute, Seconds walk)
{
    return brute->own_speed && walk < NEVER ? (Seconds)ceil((double)walk * brute->profile_speed / brute->own_speed)
                                            : walk;
}

static Seconds end_walk(const BruteForce *brute, const Seconds *other_walks, Place from, Place to)
{
    if (!other_walks)
        return at_own_speed(brute, brute_force_walk(brute, from, to));
    return brute_force_walk(&(BruteForce){.vertex_count = brute->vertex_count, .walks = (Seconds *)other_walks}, from,
                            to);
}

Seconds brute_force_first_walk(const BruteForce *brute, const Query *query, StopId stop)
{
    return end_walk(brute, brute->first_walks, query->origin, AT_VERTEX(stop));
}

Seconds brute_force_last_walk(const BruteForce *brute, const Query *query, StopId stop)
{
    return end_walk(brute, brute->last_walks, AT_VERTEX(graph_exit(brute->graph, stop)), query->destination);
}

Seconds brute_force_only_walk(const BruteForce *brute, const Query *query)
{
    if (brute->first_walks || brute->last_walks)
        return query->direct;
    return at_own_speed(brute, MIN(query->direct, brute_force_walk(brute, query->origin, query->destination)));
}

static bool is_about(const TripList *list, RuleEnd end, TripCall at)
{
    TripNames names = list->names.at[at.trip];
    return (end.place == at.call->stop || end.place == list->stations.at[at.call->stop]) &&
           (end.scope == EVERY_TRIP || end.name == (end.scope == ONE_LINE ? names.line : names.trip));
}

/* A trip weighs more than two lines, and a line more than two stops. */
static int weight_of(RuleEnd end, TripCall at)
{
    return (end.scope == ONE_TRIP ? 100 : end.scope == ONE_LINE ? 10 : 0) + (end.place == at.call->stop);
}

Change brute_force_change(const BruteForce *brute, TripCall from, TripCall to)
{
    const TripList *list = brute->trips;
    Seconds walk = at_own_speed(
        brute, brute->walks[graph_exit(brute->graph, from.call->stop) * brute->vertex_count + to.call->stop]);
    Seconds time = ORDINARY_CHANGE;
    int best = -1;
    for (size_t r = 0; r < brute->rules_from[from.call->stop].count; r++) {
        ListedRule rule = list->rules.at[brute->rules_from[from.call->stop].at[r]];
        int weight = is_about(list, rule.to, to) && is_about(list, rule.from, from)
                         ? weight_of(rule.from, from) + weight_of(rule.to, to)
                         : -2;
        if (weight > best || (weight == best && rule.seconds > time)) {
            best = weight;
            time = rule.seconds;
        }
    }
    if (time == ORDINARY_CHANGE)
        return (Change){seconds_add(walk, MAX(list->buffers.at[to.call->stop], brute->change_time)), walk};
    if (walk > time && !brute->is_slow)
        walk = time;
    return (Change){MAX(time, seconds_add(walk, brute->change_time)), walk};
}

typedef ARRAY(TripCall) TripCalls;

/* What one search knows. Times count from its departure. */
typedef struct {
    const BruteForce *brute;
    Seconds departure;
    uint32_t *first_on; /* per trip: the first call that one can leave on board */
    Seconds *ready;     /* per stop, for riders whom no rule is about */
    TripCalls *ruled;   /* per stop: the round's alightings at stops that some rule leads from to there */
    TripCalls alighted; /* in this round */
} Progress;

static void get_on(Progress *progress, TripId trip, uint32_t call)
{
    const TripList *list = progress->brute->trips;
    uint32_t old = progress->first_on[trip], end = list->first_call.at[trip + 1];
    if (call >= old || progress->brute->trip_is_off[trip])
        return;
    progress->first_on[trip] = call;
    for (uint32_t c = call + 1; c <= MIN(old, end - 1); c++)
        if (list->calls.at[c].allows & CAN_ALIGHT)
            ARRAY_PUSH(progress->alighted, (TripCall){trip, &list->calls.at[c]});
    for (size_t i = 0; old == NO_ID && i < list->continuations.count; i++)
        if (list->continuations.at[i].from == trip)
            get_on(progress, list->continuations.at[i].to, list->first_call.at[list->continuations.at[i].to]);
}

static bool can_board(const Progress *progress, TripCall to)
{
    const TripCalls *ruled = &progress->ruled[to.call->stop];
    bool can = progress->departure + progress->ready[to.call->stop] <= to.call->departure;
    for (size_t i = 0; !can && i < ruled->count; i++)
        can = ruled->at[i].call->arrival <= to.call->departure &&
              ruled->at[i].call->arrival + brute_force_change(progress->brute, ruled->at[i], to).seconds <=
                  to.call->departure;
    return can && (to.call->allows & CAN_BOARD);
}

static void ride(Progress *progress)
{
    const TripList *list = progress->brute->trips;
    progress->alighted.count = 0;
    for (TripId trip = 0; trip + 1 < list->first_call.count; trip++)
        for (uint32_t c = list->first_call.at[trip];
             c < MIN(list->first_call.at[trip + 1] - 1, progress->first_on[trip]); c++)
            if (can_board(progress, (TripCall){trip, &list->calls.at[c]}))
                get_on(progress, trip, c);
}

static bool has_rule_to(const BruteForce *brute, StopId from, StopId to)
{
    bool found = false;
    for (size_t r = 0; !found && r < brute->rules_from[from].count; r++) {
        uint32_t place = brute->trips->rules.at[brute->rules_from[from].at[r]].to.place;
        found = place == to || place == brute->trips->stations.at[to];
    }
    return found;
}

/* Walks from one stop's alightings to all stops. Returns the earliest of them. */
static Seconds change_from(Progress *progress, StopId from)
{
    const BruteForce *brute = progress->brute;
    TripCalls here = {0};
    Seconds earliest = NEVER;
    for (size_t i = 0; i < progress->alighted.count; i++)
        if (progress->alighted.at[i].call->stop == from) {
            ARRAY_PUSH(here, progress->alighted.at[i]);
            earliest = MIN(earliest, progress->alighted.at[i].call->arrival - progress->departure);
        }
    for (StopId to = 0; here.count > 0 && to < brute->graph->stop_count; to++) {
        bool is_ruled = has_rule_to(brute, from, to);
        for (size_t i = 0; is_ruled && i < here.count; i++)
            ARRAY_PUSH(progress->ruled[to], here.at[i]);
        Seconds walk = brute->walks[graph_exit(brute->graph, from) * brute->vertex_count + to];
        if (!is_ruled)
            progress->ready[to] =
                MIN(progress->ready[to], earliest + walk + MAX(brute->trips->buffers.at[to], brute->change_time));
    }
    ARRAY_FREE(here);
    return earliest;
}

Pareto brute_force_search(BruteForce *brute, const Query *query)
{
    size_t stop_count = brute->graph->stop_count, trip_count = brute->trips->first_call.count;
    g_autofree uint32_t *first_on = memset(SCRATCH_NEW(uint32_t, trip_count), 0xff, trip_count * sizeof(uint32_t));
    g_autofree Seconds *ready = SCRATCH_NEW(Seconds, stop_count);
    g_autofree TripCalls *ruled = SCRATCH_NEW(TripCalls, stop_count);
    Progress progress = {brute, query->time, first_on, ready, ruled};
    for (StopId stop = 0; stop < stop_count; stop++)
        ready[stop] = brute_force_walk(brute, query->origin, AT_VERTEX(stop)) + brute_force_first_buffer(brute, stop);
    brute->outcomes.count = 0;
    Seconds best = NEVER, arrival = MIN(query->direct, brute_force_walk(brute, query->origin, query->destination));
    for (uint32_t trips = 0; trips == 0 || progress.alighted.count > 0; trips++) {
        if (arrival < best) {
            best = arrival;
            ARRAY_PUSH(brute->outcomes, (Outcome){trips, query->time + arrival, query->time});
        }
        ride(&progress);
        for (StopId stop = 0; stop < stop_count; stop++)
            ruled[stop].count = 0;
        for (StopId stop = 0; stop < stop_count; stop++) {
            Anchor exit = {graph_exit(brute->graph, stop), change_from(&progress, stop)};
            arrival = MIN(arrival, brute_force_walk(brute, (Place){&exit, 1}, query->destination));
        }
    }
    for (StopId stop = 0; stop < stop_count; stop++)
        ARRAY_FREE(ruled[stop]);
    ARRAY_FREE(progress.alighted);
    return (Pareto){brute->outcomes.at, brute->outcomes.count};
}
