#include "preprocessor/live/updater.h"

#include <malloc.h>
#include <time.h>

#include "common/log.h"
#include "preprocessor/live/fetcher.h"
#include "preprocessor/live/live_report.h"
#include "preprocessor/summary.h"
#include "snapshot/file.h"

/* Until it has seen that a channel has moved, servers answer from the engine with no shortcuts. */
enum { CHANNEL_LOOK_GAP = G_TIME_SPAN_SECOND };

/* How long the messages of a poll wait for its slower sources, so that one overlay holds them all. */
enum { LONGEST_FETCH_WAIT = 2 * G_TIME_SPAN_SECOND };

struct Updater {
    UpdaterOptions options;
    Fetcher *fetcher;
    LiveSources sources;
    ARRAY(Target) targets;
    bool has_inherited;
    int64_t poll_start;
    double fetch_seconds;
    GHashTable *complaints; /* by what they are about: the last that was logged */
    GThread *thread;
    GMutex lock; /* guards the two below */
    json_t *report;
    bool is_cancelled;
    GCond cancelled;
};

bool moment_parse_now(const char *text, GTimeZone *zone, int64_t *moment)
{
    if (g_ascii_string_to_signed(text, 10, 1, (int64_t)LAST_DATE * SECONDS_PER_DAY, moment, NULL))
        return true;
    g_autofree char *whole = g_strconcat(text, strlen(text) == strlen("2024-10-30 08:00") ? ":00" : "", NULL);
    g_autoptr(GDateTime) parsed = g_date_time_new_from_iso8601(whole, zone);
    *moment = parsed ? g_date_time_to_unix(parsed) : 0;
    return *moment > 0;
}

/* The first that has a snapshot, or else the first. */
static const Target *leading_target(const Updater *updater)
{
    for (size_t t = 0; t < updater->targets.count; t++)
        if (updater->targets.at[t].snapshot)
            return &updater->targets.at[t];
    return updater->targets.at;
}

static Clocks read_clocks(const Updater *updater)
{
    int64_t wall = time(NULL), now = wall;
    if (updater->options.now)
        moment_parse_now(updater->options.now, leading_target(updater)->snapshot->zone, &now);
    return (Clocks){now, wall};
}

/* Logs a fault when it is new, and its end. `source` may be empty, and `message` NULL. Ages and counts in a message
 * change with every poll, so its digits are not compared. */
static void complain(Updater *updater, LogLevel level, const char *what, const char *source, const char *message)
{
    g_autofree char *key = g_strconcat(what, source, NULL);
    g_autoptr(GString) gist = g_string_new(NULL);
    for (const char *at = message; at && *at; at++)
        if (!g_ascii_isdigit(*at))
            g_string_append_c(gist, *at);
    const char *last = g_hash_table_lookup(updater->complaints, key);
    if (g_str_equal(gist->str, last ? last : ""))
        return;
    g_hash_table_insert(updater->complaints, g_strdup(key), g_strdup(gist->str));
    const LogField fields[] = {
        {"region", updater->options.publisher->region}, {*source ? "source" : NULL, source}, {0}};
    if (message)
        log_write(level, fields, "%s: %s", what, message);
    else
        log_write(LOG_INFO, fields, "no longer so: %s", what);
}

static bool goes_on(void *context, G_GNUC_UNUSED uint64_t done, G_GNUC_UNUSED uint64_t total)
{
    Updater *updater = context;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&updater->lock);
    return !updater->is_cancelled;
}

/* A channel that has nothing yet is no fault while another one has. */
static bool follow_channels(Updater *updater, Error *error)
{
    bool ok = true;
    for (Target *target = updater->targets.at; target < updater->targets.at + updater->targets.count; target++) {
        Error failure;
        if (target_follow(target, &failure) || !ok)
            continue;
        *error = failure;
        ok = !target->snapshot && failure.status == ULTRA_NOT_FOUND;
    }
    return ok && leading_target(updater)->snapshot;
}

/* Once some channel has a snapshot. */
static bool inherit(Updater *updater, Error *error)
{
    updater->has_inherited = updater->has_inherited || target_bequeath(leading_target(updater), updater->sources,
                                                                       read_clocks(updater).now, error);
    return updater->has_inherited;
}

static bool feed_is_known(const Updater *updater, LiveSource *source)
{
    Error error = {0};
    for (const Target *target = updater->targets.at; target < updater->targets.at + updater->targets.count; target++)
        if (target->snapshot && feed_find(&target->snapshot->catalog, source->stored.feed, &(uint32_t){0}, &error))
            return true;
    source->error = error;
    return false;
}

static void start_fetches(Updater *updater)
{
    updater->poll_start = g_get_monotonic_time();
    for (size_t s = 0; s < updater->sources.count; s++)
        fetcher_start(updater->fetcher, &updater->sources.at[s]);
}

/* Those that end by `until`. Returns whether any had a new message. */
static bool take_fetches(Updater *updater, int64_t until)
{
    bool has_news = false;
    for (LiveSource *source; (source = fetcher_take(updater->fetcher, until));) {
        has_news |= feed_is_known(updater, source) &&
                    live_source_accept(source, read_clocks(updater), updater->options.settings->max_age);
        bool has_failed = source->error.status != ULTRA_OK;
        source->failures += has_failed;
        if (source->error.status != ULTRA_CANCELLED)
            complain(updater, LOG_WARNING, "live data is not used", source->stored.name,
                     has_failed ? source->error.message : NULL);
        updater->fetch_seconds = (double)(g_get_monotonic_time() - updater->poll_start) / G_USEC_PER_SEC;
    }
    for (size_t t = 0; t < updater->targets.count; t++)
        updater->targets.at[t].is_behind |= has_news;
    return has_news;
}

static void warn_of_strangers(Updater *updater)
{
    for (size_t s = 0; s < updater->sources.count; s++) {
        const Tally *tally = &leading_target(updater)->tallies[s];
        uint64_t known = tally_sum(tally, TALLY_MATCHED) + tally->counts[UNMATCHED_SUPERSEDED];
        bool matches_nothing = tally_sum(tally, TALLY_UNMATCHED) > 0 && known == 0;
        complain(updater, LOG_WARNING, "no update matches a trip", updater->sources.at[s].stored.name,
                 matches_nothing ? "the messages may be for another timetable than the snapshot's" : NULL);
    }
}

/* One channel's failure does not hold back another's overlay. */
static bool publish_overlays(Updater *updater, int64_t deadline, Error *error)
{
    RepairRound round = {read_clocks(updater).now, deadline, {updater->options.threads, goes_on, updater}};
    bool ok = true;
    for (Target *target = updater->targets.at; target < updater->targets.at + updater->targets.count; target++)
        ok &= !target_is_due(target) || target_publish(target, updater->sources, &round, ok ? error : &(Error){0});
    warn_of_strangers(updater);
    return ok;
}

/* `failure` may be NULL. */
static bool keep_report(Updater *updater, const Error *failure, Error *error)
{
    json_t *report = live_report_new(leading_target(updater), updater->sources, updater->fetch_seconds, failure);
    char *text = updater->options.report ? json_dumps(report, REPORT_FORMAT) : NULL;
    g_mutex_lock(&updater->lock);
    json_decref(updater->report);
    updater->report = report;
    g_mutex_unlock(&updater->lock);
    if (!text)
        return true;
    char *line = g_strconcat(text, "\n", NULL);
    free(text);
    g_autoptr(GBytes) bytes = g_bytes_new_take(line, strlen(line));
    return file_replace(updater->options.report, bytes, error);
}

static bool fail_on_sources(LiveSources sources, Error *error)
{
    for (const LiveSource *source = sources.at; source < sources.at + sources.count; source++)
        if (source->error.status != ULTRA_OK)
            return FAIL(error, source->error.status, "live source %s: %s", source->stored.name, source->error.message);
    return true;
}

bool updater_run_once(Updater *updater, Error *error)
{
    bool ok = follow_channels(updater, error) && inherit(updater, error);
    if (ok)
        start_fetches(updater);
    ok = ok && (!take_fetches(updater, INT64_MAX) || publish_overlays(updater, INT64_MAX, error)) &&
         fail_on_sources(updater->sources, error);
    Error unwritten;
    if (!keep_report(updater, ok ? NULL : error, &unwritten) && ok)
        return FAIL(error, unwritten.status, "%s", unwritten.message);
    return ok;
}

/* While the store is down it goes on with the snapshots that it has. */
static void take_turn(Updater *updater, int64_t *next_poll)
{
    int64_t every = (int64_t)(updater->options.settings->every * G_USEC_PER_SEC), start = g_get_monotonic_time();
    Error error = {0}, other;
    bool ok = follow_channels(updater, &error);
    bool is_ready = leading_target(updater)->snapshot && inherit(updater, &error);
    bool polls = is_ready && start >= *next_poll, publishes = false;
    int64_t wait = !polls ? 0 : *next_poll == 0 ? LONGEST_FETCH_WAIT : MIN(every / 2, LONGEST_FETCH_WAIT);
    if (polls) {
        *next_poll = start + every;
        start_fetches(updater);
    }
    take_fetches(updater, g_get_monotonic_time() + wait);
    for (size_t t = 0; is_ready && t < updater->targets.count; t++)
        publishes |= target_is_due(&updater->targets.at[t]);
    ok &= is_ready && (!publishes || publish_overlays(updater, start + every / 2, ok ? &error : &other));
    if (!goes_on(updater, 0, 0))
        return;
    bool is_waiting = !ok && !is_ready && error.status == ULTRA_NOT_FOUND;
    complain(updater, is_waiting ? LOG_INFO : LOG_ERROR, "cannot update live data", "", ok ? NULL : error.message);
    if (polls || publishes || !ok)
        complain(updater, LOG_ERROR, "cannot write the report", "",
                 keep_report(updater, ok ? NULL : &error, &other) ? NULL : other.message);
    if (publishes)
        malloc_trim(0);
}

static void *run(void *context)
{
    Updater *updater = context;
    int64_t next_poll = 0;
    while (goes_on(updater, 0, 0)) {
        take_turn(updater, &next_poll);
        int64_t next_look = g_get_monotonic_time() + CHANNEL_LOOK_GAP;
        g_mutex_lock(&updater->lock);
        if (!updater->is_cancelled)
            g_cond_wait_until(&updater->cancelled, &updater->lock, next_poll ? MIN(next_poll, next_look) : next_look);
        g_mutex_unlock(&updater->lock);
    }
    return NULL;
}

static bool add_targets(Updater *updater, Error *error)
{
    const LiveSettings *settings = updater->options.settings;
    const Publisher *publisher = updater->options.publisher;
    ARRAY_RESIZE(updater->targets, MAX(settings->channels.count, 1));
    bool ok = true;
    for (size_t t = 0; t < updater->targets.count; t++) {
        const char *channel = settings->channels.count ? settings->channels.at[t] : publisher->channel;
        target_init(&updater->targets.at[t], publisher, channel, settings->addresses.count);
        ok = ok && name_check("channel", channel, error);
    }
    return ok;
}

static bool add_sources(Updater *updater, Error *error)
{
    const LiveSettings *settings = updater->options.settings;
    updater->sources.at = g_new0(LiveSource, settings->addresses.count);
    for (size_t a = 0; a < settings->addresses.count; a++) {
        size_t number = 1;
        for (size_t before = 0; before < a; before++)
            number += g_str_equal(settings->addresses.at[before].feed, settings->addresses.at[a].feed);
        if (!live_source_init(&updater->sources.at[updater->sources.count++], &settings->addresses.at[a], number,
                              error))
            return false;
    }
    return true;
}

Updater *updater_new(const UpdaterOptions *options, Error *error)
{
    g_autoptr(Updater) updater = g_new(Updater, 1);
    *updater = (Updater){.options = *options,
                         .fetcher = fetcher_new(),
                         .complaints = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    g_mutex_init(&updater->lock);
    g_cond_init(&updater->cancelled);
    if (!add_targets(updater, error) || !add_sources(updater, error))
        return NULL;
    updater->report = live_report_new(updater->targets.at, updater->sources, 0, NULL);
    return g_steal_pointer(&updater);
}

void updater_start(Updater *updater)
{
    updater->thread = g_thread_new("updater", run, updater);
}

void updater_cancel(Updater *updater)
{
    g_mutex_lock(&updater->lock);
    updater->is_cancelled = true;
    g_cond_signal(&updater->cancelled);
    g_mutex_unlock(&updater->lock);
    fetcher_cancel(updater->fetcher);
}

void updater_free(Updater *updater)
{
    if (!updater)
        return;
    updater_cancel(updater);
    if (updater->thread)
        g_thread_join(updater->thread);
    fetcher_free(updater->fetcher);
    for (size_t s = 0; s < updater->sources.count; s++)
        live_source_fini(&updater->sources.at[s]);
    g_free(updater->sources.at);
    for (size_t t = 0; t < updater->targets.count; t++)
        target_fini(&updater->targets.at[t]);
    ARRAY_FREE(updater->targets);
    json_decref(updater->report);
    g_hash_table_unref(updater->complaints);
    g_cond_clear(&updater->cancelled);
    g_mutex_clear(&updater->lock);
    g_free(updater);
}

json_t *updater_report(Updater *updater)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&updater->lock);
    return json_deep_copy(updater->report);
}
