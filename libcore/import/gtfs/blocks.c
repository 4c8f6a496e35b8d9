/* The block_id of trips.txt: which trips one vehicle runs. */
#include "base/hash.h"
#include "import/gtfs/loader.h"

void number_blocks(Loader *loader)
{
    g_autoptr(GHashTable) blocks = g_hash_table_new(hash_text, g_str_equal);
    for (size_t i = 0; i < loader->trips.count; i++) {
        const TripRow *trip = &loader->trips.at[i];
        if (trip->kept_as == NO_ID || !*trip->block)
            continue;
        if (ids_find(blocks, trip->block) == NO_ID)
            ids_put(blocks, trip->block, loader->region->block_count++);
        loader->schedule->templates.at[trip->kept_as].block = ids_find(blocks, trip->block);
        ARRAY_PUSH(loader->schedule->block_trips, trip->kept_as);
    }
}
