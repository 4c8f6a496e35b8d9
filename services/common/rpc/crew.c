/* `lock` only keeps a call for all from being missed. A calm server's polling thread never takes it. */
#include "common/rpc/crew.h"

enum {
    /* The longest that a slow handler keeps other calls, health checks among them, from being seen. */
    LOOKOUT_GAP = 10 * G_TIME_SPAN_MILLISECOND,
    CROWDED_SPAN = 20 * G_TIME_SPAN_MILLISECOND,
};

void crew_init(Crew *crew)
{
    atomic_init(&crew->polling, 0);
    atomic_init(&crew->crowded_until, 0);
    g_mutex_init(&crew->watch);
    g_mutex_init(&crew->lock);
    g_cond_init(&crew->called);
}

void crew_fini(Crew *crew)
{
    g_cond_clear(&crew->called);
    g_mutex_clear(&crew->lock);
    g_mutex_clear(&crew->watch);
}

void crew_join(Crew *crew)
{
    atomic_fetch_add(&crew->polling, 1);
}

void crew_leave(Crew *crew)
{
    atomic_fetch_sub(&crew->polling, 1);
}

bool crew_is_crowded(const Crew *crew)
{
    return g_get_monotonic_time() < crew->crowded_until;
}

void crew_rest(Crew *crew)
{
    size_t polling = crew->polling;
    if (polling == 1 || crew_is_crowded(crew) || !atomic_compare_exchange_strong(&crew->polling, &polling, polling - 1))
        return;
    g_mutex_lock(&crew->watch);
    g_mutex_lock(&crew->lock);
    while (crew->polling && !crew_is_crowded(crew))
        g_cond_wait_until(&crew->called, &crew->lock, g_get_monotonic_time() + LOOKOUT_GAP);
    crew_join(crew);
    g_mutex_unlock(&crew->lock);
    g_mutex_unlock(&crew->watch);
}

void crew_call_all(Crew *crew)
{
    int64_t now = g_get_monotonic_time();
    if (atomic_exchange(&crew->crowded_until, now + CROWDED_SPAN) > now)
        return;
    g_mutex_lock(&crew->lock);
    g_cond_signal(&crew->called);
    g_mutex_unlock(&crew->lock);
}
