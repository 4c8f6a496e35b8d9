/* Keeps the overlays of a region's channels up to date with its sources, and with the snapshots that they name. */
#pragma once

#include <jansson.h>

#include "common/store/publish.h"
#include "preprocessor/live/live_settings.h"

typedef struct Updater Updater;

/* All that it points to must outlive the updater. */
typedef struct {
    const LiveSettings *settings;
    const Publisher *publisher;
    int threads;
    const char *now;    /* for a replay, as --now takes it; or NULL */
    const char *report; /* a file to keep the report in; or NULL */
} UpdaterOptions;

/* Fails for an address or a header that is amiss. It does not contact the store yet. */
Updater *updater_new(const UpdaterOptions *options, Error *error);

/* Stops its thread, if it has one. */
void updater_free(Updater *updater);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Updater, updater_free)

/* Reads each source once, and publishes what is good. Fails if any was not. */
bool updater_run_once(Updater *updater, Error *error);

/* Polls from a thread of its own. Failures are logged, and tried again. */
void updater_start(Updater *updater);

/* Asks the thread to end. Any thread may call it. */
void updater_cancel(Updater *updater);

/* About the first channel that has a snapshot, as a new reference. Any thread may call it. */
json_t *updater_report(Updater *updater);

/* Whether --now takes the text. With no offset, it is in the region's zone. */
bool moment_parse_now(const char *text, GTimeZone *zone, int64_t *moment);
