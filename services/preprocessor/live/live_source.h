/* One URL or file of GTFS-Realtime, and its last good message. */
#pragma once

#include "common/download/remote.h"
#include "live/overlay.h"
#include "preprocessor/live/live_settings.h"

/* The feed's clock, which in a replay stands still, and the wall's. Both in Unix seconds. */
typedef struct {
    int64_t now, wall;
} Clocks;

/* What is known of a message without matching it. */
typedef struct {
    int64_t timestamp;
    bool has_updates, has_alerts;
} MessageFacts;

typedef struct {
    OverlaySource stored; /* its texts are this source's, and its message points into `message` */
    GBytes *message;
    MessageFacts facts;
    bool is_inherited; /* from the store, and not read since */
    const char *path;  /* NULL for a URL */
    /* A fetch changes these four alone. */
    Remote remote;
    int64_t not_before; /* monotonic microseconds, after a Retry-After */
    GBytes *fetched;
    Error fetch_error;
    Error error;       /* of the last fetch that was judged; the status is ULTRA_OK if it went well */
    uint64_t failures; /* since the start */
} LiveSource;

typedef struct {
    LiveSource *at;
    size_t count;
} LiveSources;

/* `number` counts the sources of its feed from 1. Call live_source_fini also on failure. */
bool live_source_init(LiveSource *source, const LiveAddress *address, size_t number, Error *error);
void live_source_fini(LiveSource *source);

/* Gives each the message that an earlier updater left for its address, or else for its name; unless that is from after
 * `now`, as in another replay. */
void live_sources_inherit(LiveSources sources, const Overlay *overlay, int64_t now);

/* Fills `fetched` or `fetch_error`. Sources may do so side by side. */
void live_source_fetch(LiveSource *source, HttpClient *http);

/* Makes what was fetched the last good message, or says in `error` why not. Returns whether anything has changed. */
bool live_source_accept(LiveSource *source, Clocks clocks, int max_age);
