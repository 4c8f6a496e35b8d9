/* What to build for one region, as a command line or the service's config file gives it. */
#pragma once

#include "common/flags.h"
#include "preprocessor/build.h"
#include "preprocessor/live/live_settings.h"

typedef struct {
    BuildOptions options;
    Publisher publisher;
    FlagList gtfs, profiles, gtfs_headers, osm_headers;
    const char *from, *engines, *arrive_by;
    GtfsSource feeds[MAX_FLAG_VALUES];
    LiveSettings live; /* from a config file only */
    GStringChunk *texts;
} Settings;

// clang-format off
#define INPUT_FLAGS(settings) \
    {"gtfs", "[NAME=]PATH", "a GTFS feed, as a zip file, a folder or a URL", .list = &(settings).gtfs}, \
    {"osm", "FILE", "streets, as .osm.pbf or its URL; without it, straight lines join the stops", .text = &(settings).options.osm}, \
    {"network", "FOLDER", "a plain network, in place of --gtfs and --osm", .text = &(settings).options.network}, \
    {"from", "YYYY-MM-DD", "the first date (default: today in the feed's zone)", .text = &(settings).from}, \
    {"days", "N", "how many dates to cover", .integer = &(settings).options.days, .min = 1, .max = MAX_DAYS}, \
    {"change-time", "SECONDS", "the least time between two rides", .integer = &(settings).options.change_time, \
     .max = MAX_CHANGE_TIME}, \
    {"horizon", "HOURS", "how far outside the date that was asked for a journey may ride", \
     .integer = &(settings).options.horizon_hours, .max = MAX_HORIZON_HOURS}, \
    {"engines", "WHICH", "tb, or all to serve raptor, csa and mcsa too", .text = &(settings).engines}, \
    {"arrive-by", "ENGINE", "tb, or mr to skip the shortcuts for it (default: tb for feeds, mr for a plain network)", \
     .text = &(settings).arrive_by}, \
    {"publish-early", NULL, "publish before the shortcuts are there, and again as each date gets them", \
     .on = &(settings).options.publishes_early}, \
    {"profile", "MODE[:KMH]", "walk (the default), wheelchair, bike or car", .list = &(settings).profiles}
#define HEADER_FLAGS(settings) \
    {"gtfs-header", "[NAME=]HEADER", "send this with a feed's URL, such as 'X-Key: ${FEED_KEY}'", \
     .list = &(settings).gtfs_headers}, \
    {"osm-header", "HEADER", "send this with the streets' URL", .list = &(settings).osm_headers}
#define SHARDS_FLAG(settings) \
    {"shards", "N", "how many shards share the search for shortcuts", .integer = &(settings).options.sharding.count, \
     .min = 1, .max = MAX_SHARDS}
#define MACHINE_FLAGS(threads, cpu) \
    {"threads", "N", "threads to use", .integer = &(threads), .min = 1, .max = MAX_THREADS}, \
    {"cpu", "PATH", "vector code to use: auto, avx512, avx2 or plain", .text = &(cpu)}
// clang-format on

void settings_init(Settings *settings);
void settings_fini(Settings *settings);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Settings, settings_fini)

/* Checks what was set, and completes `options`, which then points into the settings. */
bool settings_finish(Settings *settings, Error *error);
