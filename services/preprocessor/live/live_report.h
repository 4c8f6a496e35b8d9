/* What an updater has last done, told three ways: as a report, a summary and metrics. */
#pragma once

#include <stdio.h>

#include "preprocessor/live/target.h"
#include "preprocessor/live/updater.h"

/* `failure` may be NULL. docs/live.md has the keys. */
json_t *live_report_new(const Target *target, LiveSources sources, double fetch_seconds, const Error *failure);

void live_report_print(FILE *out, const json_t *report);

void updaters_write_metrics(Updater *const *updaters, size_t count, GString *page);
