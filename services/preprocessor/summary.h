/* A build as an operator follows it: progress in the log, and a short summary of the report. */
#pragma once

#include <stdio.h>

#include "preprocessor/build.h"

/* Lets through each change of phase, and then one report for each interval. */
typedef struct {
    double interval; /* seconds */
    const char *phase;
    gint64 last;
} ProgressPace;

bool progress_is_due(ProgressPace *pace, Progress progress);
void log_progress(const char *region, Progress progress);

void print_summary(FILE *out, const json_t *report);

/* Warns of each feed whose trips end before the snapshot's dates do. */
void log_feeds_that_end(const char *region, const json_t *report);
