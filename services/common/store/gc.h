/* Deleting what a region no longer needs. */
#pragma once

#include "common/store/store.h"
#include "snapshot/channel.h"

typedef struct {
    int keep;             /* snapshots of each channel's history, besides its present one */
    double min_age_hours; /* nothing younger is deleted */
    bool is_dry_run;
} GcOptions;

typedef struct {
    bool is_put_off; /* a build is under way, so nothing was looked at */
    size_t snapshots, objects, overlays;
    uint64_t bytes;
} GcResult;

/* Deletes nothing unless it can tell all that is needed. `result` counts what is deleted, or would be. */
bool collect_garbage(Store *store, const char *region, GcOptions options, GcResult *result, Error *error);

// clang-format off
#define GC_DEFAULTS {.keep = 3, .min_age_hours = 24}
#define GC_FLAGS(options) \
    {"keep", "N", "how many of each channel's earlier snapshots gc keeps", .integer = &(options).keep, \
     .max = CHANNEL_HISTORY - 1}, \
    {"min-age", "HOURS", "gc keeps all that is younger", .number = &(options).min_age_hours, .max = 1e6}
// clang-format on
