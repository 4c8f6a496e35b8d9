#include "support/brute_force.h"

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
    *brute = (BruteForce){trips, count, walks};
}

void brute_force_fini(BruteForce *brute)
{
    g_free(brute->walks);
    ARRAY_FREE(brute->outcomes);
}

Seconds brute_force_walk(const BruteForce *brute, Place from, Place to)
{
    Seconds best = NEVER;
    for (const Anchor *a = from.anchors; a < from.anchors + from.anchor_count; a++)
        for (const Anchor *b = to.anchors; b < to.anchors + to.anchor_count; b++)
            best = MIN(best,
                       seconds_add(a->seconds + b->seconds, brute->walks[a->vertex * brute->vertex_count + b->vertex]));
    return best;
}

Seconds brute_force_buffer(const BruteForce *brute, StopId stop, bool is_first)
{
    Seconds buffer = brute->trips->buffers.at[stop];
    return !is_first ? MAX(buffer, brute->change_time) : brute->trips->first_boarding_is_free ? 0 : buffer;
}

/* Lists the stops that one more trip reaches sooner, with the time since the departure. */
static size_t ride(const BruteForce *brute, const Seconds *elapsed, Seconds departure, bool is_first, Anchor *alighted)
{
    const TripList *list = brute->trips;
    g_autofree Seconds *ready = SCRATCH_NEW(Seconds, list->buffers.count);
    for (StopId stop = 0; stop < list->buffers.count; stop++) {
        alighted[stop] = (Anchor){stop, NEVER};
        ready[stop] = departure + elapsed[stop] + brute_force_buffer(brute, stop, is_first);
    }
    for (size_t trip = 0; trip + 1 < list->first_call.count; trip++) {
        const Call *call = list->calls.at + list->first_call.at[trip],
                   *end = list->calls.at + list->first_call.at[trip + 1];
        while (call < end && !(ready[call->stop] <= call->departure && (call->allows & CAN_BOARD)))
            call++;
        while (call < end && ++call < end)
            if (call->allows & CAN_ALIGHT)
                alighted[call->stop].seconds = MIN(alighted[call->stop].seconds, call->arrival - departure);
    }
    size_t count = 0;
    for (StopId stop = 0; stop < list->buffers.count; stop++)
        if (alighted[stop].seconds < elapsed[stop])
            alighted[count++] = alighted[stop];
    return count;
}

Pareto brute_force_search(BruteForce *brute, const Question *question)
{
    size_t stop_count = brute->trips->buffers.count;
    g_autofree Seconds *elapsed = SCRATCH_NEW(Seconds, stop_count);
    g_autofree Anchor *alighted = SCRATCH_NEW(Anchor, stop_count);
    brute->outcomes.count = 0;
    Seconds best = NEVER;
    Place from = question->origin;
    for (uint32_t trips = 0; from.anchor_count > 0; trips++) {
        Seconds arrival = MIN(question->direct, brute_force_walk(brute, from, question->destination));
        if (arrival < best) {
            best = arrival;
            ARRAY_PUSH(brute->outcomes, (Outcome){trips, question->time + arrival, question->time});
        }
        for (StopId stop = 0; stop < stop_count; stop++) {
            Seconds walk = brute_force_walk(brute, from, AT_VERTEX(stop));
            elapsed[stop] = trips == 0 ? walk : MIN(elapsed[stop], walk);
        }
        from = (Place){alighted, ride(brute, elapsed, question->time, trips == 0, alighted)};
    }
    return (Pareto){brute->outcomes.at, brute->outcomes.count};
}
