/* The follower's thread: waits until a region is due, looks at its channel, and notes what came of it. */
#include <malloc.h>
#include <time.h>

#include "common/log.h"
#include "common/store/region.h"
#include "query/follower_state.h"

enum {
    /* A flood of announcements costs one look in this time. */
    MIN_LOOK_GAP = 10 * G_TIME_SPAN_MILLISECOND,
    /* After a failure. It doubles up to the poll interval, or with no snapshot at all up to MAX_UNREADY_GAP. */
    FIRST_RETRY_GAP = 250 * G_TIME_SPAN_MILLISECOND,
    MAX_UNREADY_GAP = 2 * G_TIME_SPAN_SECOND,
    /* With an overlay, which goes stale in minutes: where announcements come, and where none do. */
    MAX_LIVE_GAP = 30 * G_TIME_SPAN_SECOND,
    MAX_UNANNOUNCED_LIVE_GAP = 5 * G_TIME_SPAN_SECOND,
};

const char *const cause_names[] = {"start", "poll", "announcement", "cache"};
const char *const heard_names[] = {"new", "repeated", "stale", "failed", "other", "garbage", "overlay"};

static void hear(void *context, const char *region, const char *channel, const char *snapshot_id)
{
    Follower *follower = context;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&follower->lock);
    int64_t now = g_get_monotonic_time();
    for (size_t i = 0; region && i < follower->trails.count; i++) {
        Trail *trail = &follower->trails.at[i];
        if (g_str_equal(region, trail->holder->region) && g_str_equal(channel, follower->options.channel)) {
            follower->heard[HEARD_OVERLAY] += !*snapshot_id;
            if (*snapshot_id || !trail->announced) {
                g_free(trail->announced);
                trail->announced = g_strdup(snapshot_id);
            }
            g_cond_broadcast(&follower->changed);
            return;
        }
    }
    follower->heard[region ? HEARD_OTHER : HEARD_GARBAGE]++;
    if (!region && now - follower->last_garbage_log >= G_TIME_SPAN_SECOND) {
        follower->last_garbage_log = now;
        log_warning("ignored a message that is not an announcement");
    }
}

static int64_t due_time(const Trail *trail)
{
    return trail->announced ? MIN(trail->due, trail->last_look + MIN_LOOK_GAP) : trail->due;
}

/* When what is served holds a message that has become too old. */
static int64_t expiry_time(const Trail *trail)
{
    const UltraSnapshot *current = trail->holder->current;
    if (!current || !current->live || current->live->next_expiry == INT64_MAX)
        return INT64_MAX;
    /* time() runs a few milliseconds behind the finer clock. */
    return g_get_monotonic_time() + current->live->next_expiry * G_USEC_PER_SEC - g_get_real_time() + MIN_LOOK_GAP;
}

static int64_t gap_to_next_look(const Follower *follower, const Trail *trail)
{
    int64_t gap = (int64_t)(follower->options.poll_seconds * G_TIME_SPAN_SECOND);
    if (trail->failures_in_a_row)
        gap = MIN(gap, (int64_t)FIRST_RETRY_GAP << MIN(trail->failures_in_a_row - 1, 20));
    if (trail->overlays.overlay)
        gap = MIN(gap, follower->options.subscribe ? MAX_LIVE_GAP : MAX_UNANNOUNCED_LIVE_GAP);
    return trail->holder->current ? gap : MIN(gap, MAX_UNREADY_GAP);
}

static void report_readiness(Follower *follower)
{
    bool is_ready = true;
    for (size_t i = 0; i < follower->trails.count; i++)
        is_ready &= follower->trails.at[i].holder->current != NULL;
    if (follower->server)
        rpc_server_set_ready(follower->server, is_ready);
}

/* When the channel moved to the snapshot, or 0 if it cannot be read or no longer lists it. */
static int64_t read_time_published(const Follower *follower, const UltraSnapshot *snapshot)
{
    Channel channel;
    Error ignored;
    if (!region_read_channel(follower->store, snapshot->region, follower->options.channel, &channel, &ignored))
        return 0;
    for (size_t i = 0; i < channel.count; i++) {
        if (g_str_equal(channel.releases[i].id.hex, snapshot->id)) {
            g_autoptr(GDateTime) moment = g_date_time_new_from_iso8601(channel.releases[i].published, NULL);
            return moment ? g_date_time_to_unix(moment) : 0;
        }
    }
    return 0;
}

/* Called with the lock held. It waits for calls on the old snapshot, which never take that lock. */
static void swap(Follower *follower, Trail *trail, UltraSnapshot *fresh, Cause cause)
{
    holder_swap(trail->holder, fresh);
    trail->swaps[cause]++;
    trail->published = time(NULL);
    report_readiness(follower);
    log_write(LOG_INFO,
              LOG_FIELDS({"region", fresh->region}, {"snapshot", fresh->id}, {"cause", cause_names[cause]},
                         {"first_date", date_text(fresh->first_date).text},
                         {"last_date", date_text(fresh->last_date).text}),
              "serving a snapshot");
}

static void note_announcement(Follower *follower, const Trail *trail, const char *announced, bool has_swapped)
{
    const UltraSnapshot *current = trail->holder->current;
    Heard heard = HEARD_NEW;
    if (trail->failures_in_a_row || !current)
        heard = HEARD_FAILED;
    else if (!has_swapped)
        heard = g_str_equal(announced, current->id) ? HEARD_REPEATED : HEARD_STALE;
    follower->heard[heard]++;
    if (heard == HEARD_REPEATED || heard == HEARD_STALE)
        log_write(LOG_INFO, LOG_FIELDS({"region", trail->holder->region}, {"snapshot", announced}),
                  "ignored a %s announcement", heard_names[heard]);
}

/* `failure` is NULL after a good look. */
static void note_outcome(Trail *trail, const Error *failure)
{
    const SnapshotHolder *holder = trail->holder;
    const char *serving = holder->current ? holder->current->id : "nothing";
    if (failure)
        log_write(LOG_ERROR, LOG_FIELDS({"region", holder->region}, {"serving", serving}, {"error", failure->message}),
                  "cannot load the channel's snapshot");
    else if (trail->failures_in_a_row)
        log_write(LOG_INFO, LOG_FIELDS({"region", holder->region}, {"serving", serving}), "loading works again");
    trail->failures += failure != NULL;
    trail->failures_in_a_row = failure ? trail->failures_in_a_row + 1 : 0;
}

/* Called without the lock. */
static void renew_overlay(Follower *follower, Trail *trail, const UltraSnapshot *current)
{
    UltraSnapshot *next = overlay_keeper_apply(&trail->overlays, NULL, current);
    if (!next)
        return;
    g_mutex_lock(&follower->lock);
    holder_swap(trail->holder, next);
    g_mutex_unlock(&follower->lock);
    malloc_trim(0);
}

/* Called with the lock held, which it lets go of while it reads the store. A new snapshot gets the overlay before it is
 * served, so live data has no gap. */
static void look(Follower *follower, Trail *trail)
{
    /* The first look replaces a stand-in from the cache, so that this loader pins what is served. */
    const UltraSnapshot *current = trail->last_look ? trail->holder->current : NULL;
    g_autofree char *announced = g_steal_pointer(&trail->announced);
    Cause cause = !trail->last_look ? CAUSE_START : announced ? CAUSE_ANNOUNCEMENT : CAUSE_POLL;
    g_mutex_unlock(&follower->lock);
    UltraSnapshot *fresh;
    Error error;
    const char *region = trail->holder->region, *channel = follower->options.channel;
    bool ok =
        loader_refresh(follower->loader, region, channel, current ? snapshot_for(current, true) : NULL, &fresh, &error);
    bool is_down = !ok && store_has_failed(&error);
    bool has_overlay = is_down || overlay_keeper_read(&trail->overlays, follower->store, region, channel, !ok);
    if (fresh)
        fresh = overlay_keeper_apply(&trail->overlays, fresh, current);
    else
        renew_overlay(follower, trail, current);
    if (fresh)
        snapshot_stop_names(fresh); /* so that no search waits for it */
    g_mutex_lock(&follower->lock);
    if (fresh)
        swap(follower, trail, fresh, cause);
    if (fresh && ok) {
        g_mutex_unlock(&follower->lock);
        int64_t published = read_time_published(follower, fresh);
        g_mutex_lock(&follower->lock);
        trail->published = published ? published : trail->published;
    }
    if (follower->is_stopping)
        return;
    note_outcome(trail, ok ? NULL : &error);
    if (announced && *announced)
        note_announcement(follower, trail, announced, fresh != NULL);
    trail->last_look = g_get_monotonic_time();
    trail->due = trail->last_look + MIN(gap_to_next_look(follower, trail), has_overlay ? INT64_MAX : MAX_UNREADY_GAP);
    g_cond_broadcast(&follower->changed);
}

/* It needs no store, so messages go stale in time also while that is down. */
static void expire(Follower *follower, Trail *trail)
{
    const UltraSnapshot *current = trail->holder->current;
    g_mutex_unlock(&follower->lock);
    renew_overlay(follower, trail, current);
    g_mutex_lock(&follower->lock);
}

static void *follow(void *context)
{
    Follower *follower = context;
    g_mutex_lock(&follower->lock);
    while (!follower->is_stopping) {
        Trail *next = follower->trails.at, *expiring = next;
        for (Trail *trail = next + 1; trail < follower->trails.at + follower->trails.count; trail++) {
            next = due_time(trail) < due_time(next) ? trail : next;
            expiring = expiry_time(trail) < expiry_time(expiring) ? trail : expiring;
        }
        if (expiry_time(expiring) <= g_get_monotonic_time())
            expire(follower, expiring);
        else if (due_time(next) <= g_get_monotonic_time())
            look(follower, next);
        else
            g_cond_wait_until(&follower->changed, &follower->lock, MIN(due_time(next), expiry_time(expiring)));
    }
    g_mutex_unlock(&follower->lock);
    return NULL;
}

Follower *follower_start(const FollowerOptions *options, Holders holders, Error *error)
{
    Store *store = store_open(options->store, error);
    if (!store)
        return NULL;
    Follower *follower = g_new(Follower, 1);
    *follower = (Follower){.options = *options, .store = store, .loader = loader_new(store, options->cache)};
    g_mutex_init(&follower->lock);
    g_cond_init(&follower->changed);
    for (size_t i = 0; i < holders.count; i++)
        ARRAY_PUSH(follower->trails, (Trail){.holder = &holders.at[i]});
    if (options->subscribe && !(follower->subscriber = subscriber_new(options->subscribe, hear, follower, error))) {
        follower_stop(follower);
        return NULL;
    }
    follower->thread = g_thread_new("follower", follow, follower);
    return follower;
}

void follower_wait_for_first_look(Follower *follower, double seconds)
{
    int64_t until = g_get_monotonic_time() + (int64_t)(seconds * G_TIME_SPAN_SECOND);
    g_mutex_lock(&follower->lock);
    for (size_t i = 0; i < follower->trails.count; i++)
        while (!follower->trails.at[i].last_look && g_cond_wait_until(&follower->changed, &follower->lock, until))
            continue;
    g_mutex_unlock(&follower->lock);
}

void follower_fill_from_cache(Follower *follower)
{
    Error error;
    g_autoptr(Store) offline = store_folder(follower->store) ? NULL : store_open(follower->options.store, &error);
    if (!offline)
        return;
    store_cancel(offline); /* every request now fails at once, which sends a loader to its cache */
    g_autoptr(Loader) loader = loader_new(offline, follower->options.cache);
    g_mutex_lock(&follower->lock);
    for (size_t i = 0; i < follower->trails.count; i++) {
        Trail *trail = &follower->trails.at[i];
        if (trail->last_look || trail->holder->current)
            continue;
        g_mutex_unlock(&follower->lock);
        g_autoptr(UltraSnapshot) cached = NULL;
        loader_refresh(loader, trail->holder->region, follower->options.channel, NULL, &cached, &error);
        g_mutex_lock(&follower->lock);
        if (cached && !trail->last_look && !trail->holder->current)
            swap(follower, trail, g_steal_pointer(&cached), CAUSE_CACHE);
    }
    g_mutex_unlock(&follower->lock);
}

void follower_report_to(Follower *follower, RpcServer *server)
{
    g_mutex_lock(&follower->lock);
    follower->server = server;
    report_readiness(follower);
    g_mutex_unlock(&follower->lock);
}

void follower_stop(Follower *follower)
{
    subscriber_free(follower->subscriber);
    g_mutex_lock(&follower->lock);
    follower->is_stopping = true;
    g_cond_broadcast(&follower->changed);
    g_mutex_unlock(&follower->lock);
    store_cancel(follower->store);
    if (follower->thread)
        g_thread_join(follower->thread);
    for (size_t i = 0; i < follower->trails.count; i++) {
        g_free(follower->trails.at[i].announced);
        overlay_keeper_fini(&follower->trails.at[i].overlays);
    }
    ARRAY_FREE(follower->trails);
    loader_free(follower->loader);
    store_close(follower->store);
    g_cond_clear(&follower->changed);
    g_mutex_clear(&follower->lock);
    g_free(follower);
}
