/* RAPTOR's rounds, with the step that relaxes transfers left open, so that baselines can share the rest. */
#pragma once

#include "paper/pairs.h"
#include "query/route_scan.h"

/* The best ride to a stop in some round. */
typedef struct {
    ThroughRide through;
    uint32_t before; /* the alighting before it; NO_ID for a first trip */
    uint32_t stop;   /* as footpath_end numbers it */
    Seconds arrival;
} Alighting;

typedef struct {
    Seconds time;
    uint32_t alighting; /* the last one on the way here */
} StopLabel;

typedef struct {
    Search *search;
    ARRAY(StopLabel) arrived; /* per slot, and then per side */
    /* Likewise, by trip. With rules or exits an earlier walk to a stop does not make a ride there useless. Otherwise
     * these are `arrived`. */
    StopLabel *ridden;
    ARRAY(StopLabel) own_ridden;
    RouteScan scan;
    ARRAY(Alighting) alightings;
    uint32_t round_begin; /* this round's first alighting */
    Indexes updated;      /* ends of footpaths */
    Seconds best;
    uint32_t best_alighting;
} Raptor;

/* Calls raptor_walk_to for the walks from this round's alightings. */
typedef void RelaxTransfers(Raptor *raptor);
RelaxTransfers raptor_relax_footpaths;

void raptor_bind(void *state, const Search *search);
void raptor_fini(void *state);
size_t raptor_bytes(const void *state);
void raptor_rounds(Raptor *raptor, Search *search, RelaxTransfers *relax);

static inline bool raptor_is_updated(const Raptor *raptor, StopLabel label)
{
    return label.alighting != NO_ID && label.alighting >= raptor->round_begin;
}

/* The place of the labels of a footpath's end. */
static inline uint32_t raptor_index(const Raptor *raptor, uint32_t end)
{
    return end < raptor->search->walks.slot_of.count ? raptor->search->walks.slot_of.at[end] : end;
}

static inline void raptor_walk_to(Raptor *raptor, uint32_t stop, StopLabel label)
{
    StopLabel *old = &raptor->arrived.at[raptor_index(raptor, stop)];
    if (label.time >= old->time || label.time >= raptor->best)
        return;
    if (!raptor_is_updated(raptor, *old))
        raptor->updated.at[raptor->updated.count++] = stop;
    *old = label;
}
