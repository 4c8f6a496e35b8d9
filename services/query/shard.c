/* A swap waits for the old snapshot's borrowers, so at most two snapshots are in use and two counts do. */
#include "query/shard.h"

Shards shards_new(const char *const *regions, size_t count)
{
    Shards shards = {g_new0(Shard, count), count};
    for (size_t i = 0; i < count; i++) {
        shards.at[i].region = regions[i];
        g_mutex_init(&shards.at[i].lock);
        g_cond_init(&shards.at[i].returned);
    }
    return shards;
}

void shards_free(Shards shards)
{
    for (size_t i = 0; i < shards.count; i++) {
        shard_swap(&shards.at[i], NULL);
        g_cond_clear(&shards.at[i].returned);
        g_mutex_clear(&shards.at[i].lock);
    }
    g_free(shards.at);
}

Shard *shards_find(Shards shards, const char *region)
{
    for (size_t i = 0; i < shards.count; i++)
        if (g_str_equal(shards.at[i].region, region))
            return &shards.at[i];
    return NULL;
}

const UltraSnapshot *shard_borrow(Shard *shard)
{
    g_mutex_lock(&shard->lock);
    const UltraSnapshot *snapshot = shard->current;
    shard->borrowers += snapshot != NULL;
    g_mutex_unlock(&shard->lock);
    return snapshot;
}

void shard_give_back(Shard *shard, const UltraSnapshot *snapshot)
{
    g_mutex_lock(&shard->lock);
    if (snapshot == shard->current)
        shard->borrowers--;
    else if (--shard->old_borrowers == 0)
        g_cond_signal(&shard->returned);
    g_mutex_unlock(&shard->lock);
}

void shard_swap(Shard *shard, UltraSnapshot *fresh)
{
    g_mutex_lock(&shard->lock);
    UltraSnapshot *old = shard->current;
    shard->current = fresh;
    shard->old_borrowers = shard->borrowers;
    shard->borrowers = 0;
    while (shard->old_borrowers)
        g_cond_wait(&shard->returned, &shard->lock);
    g_mutex_unlock(&shard->lock);
    if (old)
        ultra_snapshot_close(old);
}
