#include "bench/paper/baselines.h"
#include "paper/raptor.h"

typedef ARRAY(Edge) HubStops;

typedef struct {
    Raptor raptor;
    ARRAY(HubStops) stops_of; /* per hub: the stops that it leads to, nearest first */
    ARRAY(StopLabel) at_hubs;
    ARRAY(NodeId) improved;
} HlRaptor;

static int nearest_first(const void *one, const void *other)
{
    return COMPARE(((const Edge *)one)->seconds, ((const Edge *)other)->seconds);
}

static void forget_hubs(HlRaptor *hl)
{
    for (NodeId hub = 0; hub < hl->stops_of.count; hub++)
        ARRAY_FREE(hl->stops_of.at[hub]);
}

/* Turns the stops' backward labels around, which is the costly part of a binding. */
static void hl_bind(void *state, const Search *search)
{
    HlRaptor *hl = state;
    const Walks *walks = &search->walks;
    raptor_bind(&hl->raptor, search);
    forget_hubs(hl);
    ARRAY_RESIZE(hl->stops_of, walks->hierarchy.core_count);
    ARRAY_RESIZE(hl->at_hubs, walks->hierarchy.core_count);
    for (StopId stop = 0; stop < walks->slot_of.count; stop++) {
        const uint32_t *first = walks->backward.first_hub.at + walks->hierarchy.node_of.at[stop];
        for (uint32_t h = first[0]; h < first[1]; h++)
            ARRAY_PUSH(hl->stops_of.at[walks->backward.hubs.at[h].node],
                       (Edge){stop, walks->backward.hubs.at[h].seconds});
    }
    for (NodeId hub = 0; hub < hl->stops_of.count; hub++)
        ARRAY_SORT(hl->stops_of.at[hub], nearest_first);
}

static void hl_fini(void *state)
{
    HlRaptor *hl = state;
    raptor_fini(&hl->raptor);
    forget_hubs(hl);
    ARRAY_FREE(hl->stops_of);
    ARRAY_FREE(hl->at_hubs);
    ARRAY_FREE(hl->improved);
}

static void relax_through_hubs(Raptor *raptor)
{
    HlRaptor *hl = (HlRaptor *)raptor;
    const Walks *walks = &raptor->search->walks;
    for (uint32_t a = raptor->round_begin; a < raptor->alightings.count; a++) {
        Alighting from = raptor->alightings.at[a];
        const uint32_t *first = walks->forward.first_hub.at + walks->hierarchy.node_of.at[from.stop];
        for (const Hub *hub = walks->forward.hubs.at + first[0]; hub < walks->forward.hubs.at + first[1]; hub++) {
            StopLabel *label = &hl->at_hubs.at[hub->node];
            if (from.arrival + hub->seconds >= label->time)
                continue;
            if (!raptor_is_updated(raptor, *label))
                ARRAY_PUSH(hl->improved, hub->node);
            *label = (StopLabel){from.arrival + hub->seconds, a};
        }
    }
    while (hl->improved.count > 0) {
        NodeId hub = hl->improved.at[--hl->improved.count];
        StopLabel label = hl->at_hubs.at[hub];
        const HubStops *stops = &hl->stops_of.at[hub];
        for (size_t s = 0; s < stops->count && label.time + stops->at[s].seconds < raptor->best; s++)
            raptor_walk_to(raptor, stops->at[s].head, (StopLabel){label.time + stops->at[s].seconds, label.alighting});
    }
}

static void hl_route(void *state, Search *search, Place destination)
{
    (void)destination;
    HlRaptor *hl = state;
    for (NodeId hub = 0; hub < hl->at_hubs.count; hub++)
        hl->at_hubs.at[hub] = (StopLabel){NEVER, NO_ID};
    raptor_rounds(&hl->raptor, search, relax_through_hubs);
}

const Engine hl_raptor_engine = {"hl-raptor", sizeof(HlRaptor), hl_bind, hl_fini, raptor_bytes, .route = hl_route};
