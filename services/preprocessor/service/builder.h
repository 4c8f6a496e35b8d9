/* The service's one working thread. It runs the jobs that wait, and between them looks for reasons to add more. */
#pragma once

#include "common/store/gc.h"
#include "preprocessor/service/config.h"
#include "preprocessor/service/jobs.h"

typedef struct {
    double watch_seconds;
    const char *downloads; /* a folder */
    const GcOptions *gc;   /* NULL for none */
} BuilderOptions;

typedef struct Builder Builder;

/* Queues a build of each region, and points the config's URLs at their local copies. NULL if one is amiss. */
Builder *builder_new(Config *config, Jobs *jobs, BuilderOptions options, Error *error);
void builder_start(Builder *builder);

/* Closes the jobs, cancels the one that runs, and waits for it. */
void builder_stop(Builder *builder);
void builder_free(Builder *builder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Builder, builder_free)

/* Any thread may call it. */
void builder_write_metrics(Builder *builder, GString *page);
