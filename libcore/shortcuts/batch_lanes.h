/* The runs of a batch, one in each lane, for batch_kernel.c. */
#pragma once

#include "shortcuts/sweep_lanes.h"

typedef struct {
    Lanes sources, source_rows;
    Lanes starts;     /* when a witness can walk away from each run's source, as its label */
    Lanes departures; /* what a candidate's first trip has in its column of departures */
    Lanes reliefs;    /* how much of a buffer a first boarding is spared */
    Mask on_one_trip; /* all candidates of the lane are */
    Lanes witness;
    Lanes end; /* after the last trip */
    Label first_start;
    LaneSearch *search;
} Batch;

/* With feeds, a run stands both for riders who change at its source and for riders who set out there and pay no buffer.
 * A witness must serve both: it starts at the departure, and is spared as much buffer as the source has. A rule may
 * have brought the rider there sooner than the streets would, so a witness also gives up the source's slack. */
LANES_INLINE Batch batch_of(LaneSearch *search, const Run *runs, size_t run_count)
{
    const LaneNetwork *network = search->network;
    Row sources, rows, starts, departures, reliefs, branches;
    for (size_t lane = 0; lane < LANES; lane++) {
        Run run = runs[MIN(lane, run_count - 1)];
        Seconds buffer = network->timetable->buffers.at[search->cluster.sources[run.source]];
        branches.lane[lane] = run.branches;
        sources.lane[lane] = (int32_t)run.source;
        rows.lane[lane] = (int32_t)run.row;
        departures.lane[lane] = witness_at(&network->scale, run.departure - buffer);
        reliefs.lane[lane] = network->timetable->first_boarding_is_free ? scaled(&network->scale, buffer) : 0;
        starts.lane[lane] = MIN(departures.lane[lane] + reliefs.lane[lane] + run.slack, NO_LABEL);
    }
    return (Batch){lanes_load(&sources),
                   lanes_load(&rows),
                   lanes_load(&starts),
                   lanes_load(&departures),
                   lanes_load(&reliefs),
                   lanes_equal(lanes_load(&branches), lanes_splat(0)),
                   lanes_splat(network->scale.witness),
                   lanes_splat(witness_at(&network->scale, network->scale.origin + network->scale.span)),
                   lanes_least(lanes_load(&departures)),
                   search};
}

LANES_INLINE Lanes arrivals_on_foot(const Batch *batch, RowId row)
{
    return lanes_add(batch->starts, lanes_pick(batch->search->walks[row].lane, batch->sources));
}

LANES_INLINE Mask is_candidate(Lanes labels, Lanes witness)
{
    return lanes_less(lanes_and(labels, witness), witness);
}

/* Walking from the source takes no trip, so it wins a tie. */
LANES_INLINE Lanes or_on_foot(const Batch *batch, Lanes labels, Lanes on_foot)
{
    return lanes_select(lanes_at_most(on_foot, lanes_or(labels, batch->witness)), on_foot, labels);
}

/* Stores a row's final labels, and notes it if candidates may board there. */
LANES_INLINE void put_boarding_labels(const Batch *batch, RowId row, Lanes labels)
{
    LaneSearch *search = batch->search;
    lanes_store(search->first + row, labels);
    search->held[search->held_count] = row;
    search->held_count += mask_any(mask_and(is_candidate(labels, batch->witness), lanes_less(labels, batch->end)));
}
