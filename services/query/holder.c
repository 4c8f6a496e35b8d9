/* A swap waits for the old snapshot's borrowers, so at most two snapshots are in use and two counts do. */
#include "query/holder.h"

Holders holders_new(const char *const *regions, size_t count)
{
    Holders holders = {g_new0(SnapshotHolder, count), count};
    for (size_t i = 0; i < count; i++) {
        holders.at[i].region = regions[i];
        g_mutex_init(&holders.at[i].lock);
        g_cond_init(&holders.at[i].returned);
    }
    return holders;
}

void holders_free(Holders holders)
{
    for (size_t i = 0; i < holders.count; i++) {
        holder_swap(&holders.at[i], NULL);
        g_cond_clear(&holders.at[i].returned);
        g_mutex_clear(&holders.at[i].lock);
    }
    g_free(holders.at);
}

SnapshotHolder *holders_find(Holders holders, const char *region)
{
    for (size_t i = 0; i < holders.count; i++)
        if (g_str_equal(holders.at[i].region, region))
            return &holders.at[i];
    return NULL;
}

const UltraSnapshot *holder_borrow(SnapshotHolder *holder)
{
    g_mutex_lock(&holder->lock);
    const UltraSnapshot *snapshot = holder->current;
    holder->borrowers += snapshot != NULL;
    g_mutex_unlock(&holder->lock);
    return snapshot;
}

void holder_give_back(SnapshotHolder *holder, const UltraSnapshot *snapshot)
{
    g_mutex_lock(&holder->lock);
    if (snapshot == holder->current)
        holder->borrowers--;
    else if (--holder->old_borrowers == 0)
        g_cond_signal(&holder->returned);
    g_mutex_unlock(&holder->lock);
}

void holder_swap(SnapshotHolder *holder, UltraSnapshot *fresh)
{
    g_mutex_lock(&holder->lock);
    UltraSnapshot *old = holder->current;
    holder->current = fresh;
    holder->old_borrowers = holder->borrowers;
    holder->borrowers = 0;
    while (holder->old_borrowers)
        g_cond_wait(&holder->returned, &holder->lock);
    g_mutex_unlock(&holder->lock);
    if (old)
        ultra_snapshot_close(old);
}
