/* A vehicle that ends one trip late starts its next one late, by what its layover cannot absorb. */
#include "live/changes.h"

typedef struct {
    LiveRuns *runs;
    LiveRuns updated; /* the runs that have an update of their own */
    Lookup *lookup;
    ScheduledRuns next;
    GHashTable *carried; /* a trip and a service date, to 1 + the index of its run */
} Carrier;

/* False if it has an update of its own that does not cancel it, which then settles its times. */
static bool add_if_free(Carrier *carrier, CatalogTripId trip, Date date)
{
    size_t known = carrier->next.count;
    if (carrier->lookup->catalog->operations.duties.at[trip].flags & RUNS_BY_HEADWAY)
        return true;
    lookup_runs(carrier->lookup, trip, date, &carrier->next);
    if (carrier->next.count == known)
        return true;
    carrier->updated.runs.at = carrier->runs->runs.at;
    const LiveRun *own = live_runs_find(&carrier->updated, (RunName){trip, date, run_start(&carrier->next.at[known])});
    carrier->next.count = own ? known : known + 1;
    return !own || own->state != RUN_GOES;
}

static void list_next_runs(Carrier *carrier, RunName run)
{
    const Operations *operations = &carrier->lookup->catalog->operations;
    Duty duty = operations->duties.at[run.trip];
    carrier->next.count = 0;
    if (duty.flags & RUNS_BY_HEADWAY)
        return;
    if (duty.flags & NAMES_ITS_NEXT) {
        const Handover *handover = operations->handovers.at, *end = handover + operations->handovers.count;
        for (size_t count = operations->handovers.count; count > 1; count -= count / 2)
            handover += handover[count / 2].from < run.trip ? count / 2 : 0;
        for (; handover < end && handover->from <= run.trip; handover++)
            if (handover->from == run.trip && handover->allowed)
                add_if_free(carrier, handover->to, run.service_date + (handover->is_overnight != 0));
        return;
    }
    for (size_t place = (size_t)carrier->lookup->block_places.at[run.trip] + 1;
         duty.block != NO_ID && carrier->next.count == 0 && place < operations->block_trips.count; place++) {
        CatalogTripId trip = operations->block_trips.at[place];
        if (operations->duties.at[trip].block != duty.block || !add_if_free(carrier, trip, run.service_date))
            return;
    }
}

/* Of two vehicles that join, the later sets the time. Returns the run's index if that makes it later, or else NO_ID. */
static uint32_t delay_run(Carrier *carrier, const ScheduledRun *scheduled, int64_t delay)
{
    LiveRuns *runs = carrier->runs;
    gint64 key = (gint64)((uint64_t)scheduled->trip << 32 | (uint32_t)scheduled->service_date);
    uint32_t index = GPOINTER_TO_UINT(g_hash_table_lookup(carrier->carried, &key)) - 1;
    if (index == NO_ID) {
        index = (uint32_t)runs->runs.count;
        LiveRun run = live_run_as_scheduled(runs, scheduled);
        ARRAY_PUSH(runs->runs, run);
        g_hash_table_insert(carrier->carried, g_memdup2(&key, sizeof key), GUINT_TO_POINTER(index + 1));
    }
    LiveRun *run = &runs->runs.at[index];
    LiveCall *calls = live_calls_of(runs, run);
    if (delay <= calls->departure - calls->scheduled_departure)
        return NO_ID;
    run->differs = true;
    for (LiveCall *call = calls; call < calls + run->call_count; call++) {
        call->arrival = call->scheduled_arrival + delay;
        call->departure = call->scheduled_departure + delay;
        call->flags = ARRIVAL_IS_LIVE | DEPARTURE_IS_LIVE;
    }
    return index;
}

/* Trips of one block that overlap in the timetable are not one vehicle's. */
static void carry_from(Carrier *carrier, uint32_t index, Indexes *pending)
{
    LiveRun run = carrier->runs->runs.at[index];
    LiveCall last = live_calls_of(carrier->runs, &run)[run.call_count - 1];
    if (run.state != RUN_GOES || !(last.flags & ARRIVAL_IS_LIVE) ||
        run.name.trip >= carrier->lookup->catalog->trips.count)
        return;
    list_next_runs(carrier, run.name);
    int64_t planned_end = run.shown_as == run.name.trip ? last.scheduled_arrival : run.latest;
    for (size_t n = 0; n < carrier->next.count; n++) {
        const ScheduledRun *next = &carrier->next.at[n];
        int64_t delay = MIN(last.arrival - run_start(next), MAX_DELAY);
        uint32_t later = delay > 0 && run_start(next) >= planned_end ? delay_run(carrier, next, delay) : NO_ID;
        if (later != NO_ID)
            ARRAY_PUSH(*pending, later);
    }
}

void carry_delays_to_next_trips(LiveRuns *runs, Lookup *lookup)
{
    g_autoptr(GHashTable) carried = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
    Carrier carrier = {.runs = runs, .updated = *runs, .lookup = lookup, .carried = carried};
    Indexes pending = {0};
    for (uint32_t index = 0; index < runs->runs.count; index++)
        ARRAY_PUSH(pending, index);
    while (pending.count > 0)
        carry_from(&carrier, pending.at[--pending.count], &pending);
    ARRAY_FREE(pending);
    ARRAY_FREE(carrier.next);
}
