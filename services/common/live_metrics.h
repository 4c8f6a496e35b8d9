/* How old live data is, for Prometheus. The updater and the servers say it alike, so that one alert covers both. */
#pragma once

#include "snapshot/snapshot.h"

typedef struct {
    const char *region;
    SourceAge source;
} RegionSource;

void metrics_live_ages(GString *page, const RegionSource *sources, size_t count);
