#include "preprocessor/live/updater.h"

#include <malloc.h>
#include <time.h>

#include "base/scratch.h"
#include "common/log.h"
#include "common/store/overlays.h"
#include "preprocessor/live/round.h"
#include "preprocessor/summary.h"
#include "snapshot/file.h"

/* Until it has seen that a channel has moved, servers answer from the engine with no shortcuts. */
enum { CHANNEL_LOOK_GAP = G_TIME_SPAN_SECOND };

/* The next poll comes soon enough to be the retry. */
static const HttpPatience patience = {.attempts = 2, .stall_seconds = 10, .longest_wait_seconds = 1};

struct Updater {
    UpdaterOptions options;
    Loader *loader;
    HttpClient *http;
    Repairer *repairer;
    UltraSnapshot *snapshot;
    bool has_inherited, must_publish;
    int64_t next_expiry;
    LiveRound round;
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

static Clocks read_clocks(const Updater *updater)
{
    Clocks clocks = {time(NULL), 0};
    clocks.wall = clocks.now;
    if (updater->options.now)
        moment_parse_now(updater->options.now, updater->snapshot->zone, &clocks.now);
    return clocks;
}

static double seconds_since(int64_t *start)
{
    int64_t before = *start;
    *start = g_get_monotonic_time();
    return (double)(*start - before) / G_USEC_PER_SEC;
}

/* Logs a fault when it is new, and its end. `source` may be empty, and `message` NULL. Ages and counts in a message
 * change with every poll, so its digits are not compared. */
static void complain(Updater *updater, const char *what, const char *source, const char *message)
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
        log_write(*source ? LOG_WARNING : LOG_ERROR, fields, "%s: %s", what, message);
    else
        log_write(LOG_INFO, fields, "no longer so: %s", what);
}

static bool follow_channel(Updater *updater, Error *error)
{
    const Publisher *publisher = updater->options.publisher;
    UltraSnapshot *fresh;
    bool ok = loader_refresh(updater->loader, publisher->region, publisher->channel, updater->snapshot, &fresh, error);
    if (fresh) {
        ultra_snapshot_close(updater->snapshot);
        updater->snapshot = fresh;
        updater->must_publish = true;
    }
    return ok;
}

/* So that the last good messages outlast a restart. A damaged overlay is simply replaced. */
static bool inherit(Updater *updater, Error *error)
{
    const Publisher *publisher = updater->options.publisher;
    g_autoptr(GBytes) packed = NULL;
    if (!overlays_read(publisher->store, publisher->region, publisher->channel, &packed, error) ||
        !overlays_drop_drafts(publisher->store, publisher->region, error))
        return false;
    g_autoptr(Overlay) overlay = packed ? overlay_unpack(packed, error) : NULL;
    for (size_t s = 0; overlay && s < updater->round.source_count; s++)
        live_source_inherit(&updater->round.sources[s], overlay, read_clocks(updater).now);
    return updater->has_inherited = true;
}

static void fetch_one(void *source, void *http)
{
    live_source_fetch(source, http);
}

/* Returns how many had a new message. */
static size_t poll_sources(Updater *updater)
{
    enum { MOST_AT_ONCE = 16 };
    LiveRound *round = &updater->round;
    int64_t start = g_get_monotonic_time();
    GThreadPool *pool =
        g_thread_pool_new(fetch_one, updater->http, (int)MIN(round->source_count, MOST_AT_ONCE), true, NULL);
    for (size_t s = 0; s < round->source_count; s++)
        g_thread_pool_push(pool, &round->sources[s], NULL);
    g_thread_pool_free(pool, false, true);
    size_t news = 0;
    for (size_t s = 0; s < round->source_count; s++) {
        LiveSource *source = &round->sources[s];
        uint32_t feed;
        if (feed_find(&updater->snapshot->catalog, source->stored.feed, &feed, &source->error))
            news += live_source_accept(source, read_clocks(updater), updater->options.settings->max_age);
        round->failures[s] += source->error.status != ULTRA_OK;
        if (source->error.status != ULTRA_CANCELLED)
            complain(updater, "live data is not used", source->stored.name,
                     source->error.status != ULTRA_OK ? source->error.message : NULL);
    }
    round->seconds.fetch = seconds_since(&start);
    updater->must_publish |= news > 0;
    return news;
}

static bool goes_on(void *context, G_GNUC_UNUSED uint64_t done, G_GNUC_UNUSED uint64_t total)
{
    Updater *updater = context;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&updater->lock);
    return !updater->is_cancelled;
}

static void warn_of_strangers(Updater *updater)
{
    for (size_t s = 0; s < updater->round.source_count; s++) {
        const Tally *tally = &updater->round.tallies[s];
        bool matches_nothing = tally_sum(tally, TALLY_UNMATCHED) > 0 && tally_sum(tally, TALLY_MATCHED) == 0;
        complain(updater, "no update matches a trip", updater->round.sources[s].stored.name,
                 matches_nothing ? "the messages may be for another timetable than the snapshot's" : NULL);
    }
}

static bool match_and_repair(Updater *updater, Overlay *overlay, int64_t deadline, Error *error)
{
    LiveRound *round = &updater->round;
    int64_t start = g_get_monotonic_time();
    Clocks clocks = read_clocks(updater);
    Changes changes;
    memset(round->tallies, 0, round->source_count * sizeof *round->tallies);
    bool ok = changes_init(&changes, updater->snapshot, overlay, clocks.wall, round->tallies, error);
    round->runs = changes.runs.runs.count;
    round->seconds.match = seconds_since(&start);
    RepairRound task = {clocks.now, deadline, {updater->options.threads, goes_on, updater}};
    ok = ok && repairer_run(updater->repairer, &changes, &task, overlay, &round->repairs, error);
    round->seconds.repair = seconds_since(&start);
    changes_fini(&changes);
    updater->next_expiry = overlay_next_expiry(overlay, clocks.wall);
    warn_of_strangers(updater);
    return ok;
}

static bool publish_overlay(Updater *updater, int64_t deadline, Error *error)
{
    const Publisher *publisher = updater->options.publisher;
    LiveRound *round = &updater->round;
    g_autofree OverlaySource **sources = SCRATCH_NEW(OverlaySource *, round->source_count);
    for (size_t s = 0; s < round->source_count; s++)
        sources[s] = &round->sources[s].stored;
    Overlay overlay = ULTRA__V1__OVERLAY__INIT;
    overlay.version = OVERLAY_VERSION;
    overlay.snapshot_id = updater->snapshot->id;
    overlay.sources = sources;
    overlay.n_sources = round->source_count;
    if (!match_and_repair(updater, &overlay, deadline, error))
        return false;
    int64_t start = g_get_monotonic_time();
    overlay.published_at = time(NULL);
    g_autoptr(GBytes) packed = overlay_pack(&overlay);
    if (!overlays_write(publisher->store, publisher->region, publisher->channel, packed, error))
        return false;
    announcer_send_overlay(publisher->announcer, publisher->region, publisher->channel, overlay.snapshot_id);
    round->seconds.publish = seconds_since(&start);
    round->overlay_id = overlay_id(packed);
    round->overlay_bytes = g_bytes_get_size(packed);
    memcpy(round->snapshot_id.hex, overlay.snapshot_id, sizeof round->snapshot_id.hex);
    log_write(round->published++ == 0 ? LOG_INFO : LOG_DEBUG,
              LOG_FIELDS({"region", publisher->region}, {"channel", publisher->channel},
                         {"snapshot", overlay.snapshot_id}, {"overlay", round->overlay_id.hex}),
              "published an overlay");
    updater->must_publish = round->repairs.put_off > 0;
    return true;
}

/* `failure` may be NULL. */
static bool keep_report(Updater *updater, const Error *failure, Error *error)
{
    json_t *report = live_round_report(&updater->round, updater->options.publisher, failure);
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

static bool fail_on_sources(const LiveRound *round, Error *error)
{
    for (size_t s = 0; s < round->source_count; s++)
        if (round->sources[s].error.status != ULTRA_OK)
            return FAIL(error, round->sources[s].error.status, "live source %s: %s", round->sources[s].stored.name,
                        round->sources[s].error.message);
    return true;
}

bool updater_run_once(Updater *updater, Error *error)
{
    bool ok = follow_channel(updater, error) && inherit(updater, error) &&
              (poll_sources(updater) == 0 || publish_overlay(updater, INT64_MAX, error)) &&
              fail_on_sources(&updater->round, error);
    Error unwritten;
    if (!keep_report(updater, ok ? NULL : error, &unwritten) && ok)
        return FAIL(error, unwritten.status, "%s", unwritten.message);
    return ok;
}

/* While the store is down it goes on with the snapshot that it has. */
static void take_turn(Updater *updater, int64_t *next_poll)
{
    int64_t every = (int64_t)(updater->options.settings->every * G_USEC_PER_SEC), start = g_get_monotonic_time();
    Error error, other;
    bool ok = follow_channel(updater, &error);
    bool is_ready = updater->snapshot && (updater->has_inherited || inherit(updater, &error));
    bool polls = is_ready && start >= *next_poll;
    if (polls) {
        *next_poll = start + every;
        poll_sources(updater);
    }
    bool publishes = is_ready && (updater->must_publish || time(NULL) >= updater->next_expiry);
    ok &= is_ready && (!publishes || publish_overlay(updater, start + every / 2, &error));
    if (!goes_on(updater, 0, 0))
        return;
    complain(updater, "cannot update live data", "", ok ? NULL : error.message);
    if (polls || publishes || !ok)
        complain(updater, "cannot write the report", "",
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

Updater *updater_new(const UpdaterOptions *options, Error *error)
{
    const LiveSettings *settings = options->settings;
    g_autoptr(Updater) updater = g_new(Updater, 1);
    *updater = (Updater){.options = *options,
                         .loader = loader_new(options->publisher->store, options->publisher->cache),
                         .http = http_client_new(patience),
                         .repairer = repairer_new(),
                         .next_expiry = INT64_MAX,
                         .round = {.sources = g_new0(LiveSource, settings->addresses.count),
                                   .tallies = g_new0(Tally, settings->addresses.count),
                                   .failures = g_new0(uint64_t, settings->addresses.count)},
                         .complaints = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    g_mutex_init(&updater->lock);
    g_cond_init(&updater->cancelled);
    for (size_t a = 0; a < settings->addresses.count; a++) {
        size_t number = 1;
        for (size_t before = 0; before < a; before++)
            number += g_str_equal(settings->addresses.at[before].feed, settings->addresses.at[a].feed);
        if (!live_source_init(&updater->round.sources[updater->round.source_count++], &settings->addresses.at[a],
                              number, error))
            return NULL;
    }
    updater->report = live_round_report(&updater->round, options->publisher, NULL);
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
    http_client_cancel(updater->http);
}

void updater_free(Updater *updater)
{
    if (!updater)
        return;
    updater_cancel(updater);
    if (updater->thread)
        g_thread_join(updater->thread);
    for (size_t s = 0; s < updater->round.source_count; s++)
        live_source_fini(&updater->round.sources[s]);
    g_free(updater->round.sources);
    g_free(updater->round.tallies);
    g_free(updater->round.failures);
    json_decref(updater->report);
    g_hash_table_unref(updater->complaints);
    ultra_snapshot_close(updater->snapshot);
    repairer_free(updater->repairer);
    http_client_free(updater->http);
    loader_free(updater->loader);
    g_cond_clear(&updater->cancelled);
    g_mutex_clear(&updater->lock);
    g_free(updater);
}

json_t *updater_report(Updater *updater)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&updater->lock);
    return json_deep_copy(updater->report);
}
