/* Which trips one vehicle runs: by the block_id of trips.txt, and by transfer_type 4. */
#include "base/hash.h"
#include "import/gtfs/loader.h"

void number_blocks(Loader *loader)
{
    Operations *operations = &loader->catalog->operations;
    g_autoptr(GHashTable) blocks = g_hash_table_new(hash_text, g_str_equal);
    for (size_t i = 0; i < loader->trips.count; i++) {
        const TripRow *trip = &loader->trips.at[i];
        if (trip->kept_as == NO_ID || !*trip->block)
            continue;
        if (ids_find(blocks, trip->block) == NO_ID)
            ids_put(blocks, trip->block, loader->region->block_count++);
        operations->duties.at[trip->kept_as].block = ids_find(blocks, trip->block);
        ARRAY_PUSH(operations->block_trips, trip->kept_as);
    }
}

static int compare_block_trips(const void *one, const void *other, void *context)
{
    const Feed *feed = context;
    const Schedule *schedule = feed->schedule;
    const Duty *duties = feed->catalog.operations.duties.at;
    CatalogTripId a = *(const CatalogTripId *)one, b = *(const CatalogTripId *)other;
    int order = COMPARE(duties[a].block, duties[b].block);
    order = order ? order : COMPARE(first_call_of(schedule, a)->departure, first_call_of(schedule, b)->departure);
    return order ? order : COMPARE(last_call_of(schedule, a)->arrival, last_call_of(schedule, b)->arrival);
}

/* Of two rows about one pair, the one that forbids wins. */
void blocks_finish(Feed *feed)
{
    Operations *operations = &feed->catalog.operations;
    ARRAY_SORT(operations->handovers, compare_handovers);
    Handover *handovers = operations->handovers.at;
    size_t kept = 0;
    for (size_t i = 0; i < operations->handovers.count; i++) {
        if (kept && compare_handovers(&handovers[kept - 1], &handovers[i]) == 0)
            handovers[kept - 1].allowed &= handovers[i].allowed;
        else
            handovers[kept++] = handovers[i];
    }
    operations->handovers.count = kept;
    for (size_t i = 0; i < kept; i++) {
        Handover *handover = &handovers[i];
        handover->is_overnight = first_call_of(feed->schedule, handover->to)->departure <
                                 last_call_of(feed->schedule, handover->from)->arrival;
        operations->duties.at[handover->from].flags |= handover->allowed ? NAMES_ITS_NEXT : 0;
        operations->duties.at[handover->to].flags |= handover->allowed ? NAMES_ITS_PREVIOUS : 0;
    }
    g_qsort_with_data(operations->block_trips.at, (int)operations->block_trips.count, sizeof(CatalogTripId),
                      compare_block_trips, feed);
}
