#include "base/team.h"

#include <stdatomic.h>

#include "base/array.h"

/* About what it takes to sleep and be woken. */
enum { SPIN_MICROSECONDS = 60 };

/* Few enough to keep threads off each other's cache lines, and enough that they end together. */
enum { CHUNKS_PER_THREAD = 64 };

struct Team {
    ARRAY(GThread *) helpers;
    atomic_int last_thread;

    GMutex lock; /* for writing all that follows, but `next` */
    GCond begun, left;
    bool is_open, is_closing;
    atomic_uint loops, joined; /* so far; and the helpers that are in this one */
    TeamJob *job;
    void *context;
    size_t count, chunk;
    atomic_size_t next;
};

static void take_jobs(Team *team, int thread)
{
    for (size_t first; (first = atomic_fetch_add(&team->next, team->chunk)) < team->count;)
        for (size_t index = first; index < MIN(first + team->chunk, team->count); index++)
            team->job(team->context, index, thread);
}

static void spin_until(const atomic_uint *value, unsigned wanted)
{
    for (gint64 end = g_get_monotonic_time() + SPIN_MICROSECONDS; *value != wanted && g_get_monotonic_time() < end;)
        continue;
}

/* Joins the loop after the one that it has seen, if that is still open. False if the team is closing. */
static bool help_once(Team *team, int thread, unsigned *seen)
{
    spin_until(&team->loops, *seen + 1);
    g_mutex_lock(&team->lock);
    while (team->loops == *seen && !team->is_closing)
        g_cond_wait(&team->begun, &team->lock);
    *seen = team->loops;
    if (team->is_open) {
        team->joined++;
        g_mutex_unlock(&team->lock);
        take_jobs(team, thread);
        g_mutex_lock(&team->lock);
        if (--team->joined == 0)
            g_cond_signal(&team->left);
    }
    bool goes_on = !team->is_closing;
    g_mutex_unlock(&team->lock);
    return goes_on;
}

static void *help(void *context)
{
    Team *team = context;
    int thread = ++team->last_thread;
    for (unsigned seen = 0; help_once(team, thread, &seen);)
        continue;
    return NULL;
}

Team *team_new(int threads)
{
    Team *team = g_new0(Team, 1);
    g_mutex_init(&team->lock);
    g_cond_init(&team->begun);
    g_cond_init(&team->left);
    for (int thread = 1; thread < threads; thread++)
        ARRAY_PUSH(team->helpers, g_thread_new("team", help, team));
    return team;
}

void team_free(Team *team)
{
    g_mutex_lock(&team->lock);
    team->is_closing = true;
    g_cond_broadcast(&team->begun);
    g_mutex_unlock(&team->lock);
    for (size_t h = 0; h < team->helpers.count; h++)
        g_thread_join(team->helpers.at[h]);
    ARRAY_FREE(team->helpers);
    g_mutex_clear(&team->lock);
    g_cond_clear(&team->begun);
    g_cond_clear(&team->left);
    g_free(team);
}

int team_size(const Team *team)
{
    return (int)team->helpers.count + 1;
}

void team_run(Team *team, size_t count, TeamJob *job, void *context)
{
    if (count < 2 || team->helpers.count == 0) {
        for (size_t index = 0; index < count; index++)
            job(context, index, 0);
        return;
    }
    g_mutex_lock(&team->lock);
    team->job = job;
    team->context = context;
    team->count = count;
    team->chunk = count / (CHUNKS_PER_THREAD * (team->helpers.count + 1)) + 1;
    team->next = 0;
    team->is_open = true;
    team->loops++;
    g_mutex_unlock(&team->lock);
    g_cond_broadcast(&team->begun);
    take_jobs(team, 0);
    spin_until(&team->joined, 0);
    g_mutex_lock(&team->lock);
    team->is_open = false;
    while (team->joined > 0)
        g_cond_wait(&team->left, &team->lock);
    g_mutex_unlock(&team->lock);
}
