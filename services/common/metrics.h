/* Prometheus's text format, and the HTTP endpoint that serves it. */
#pragma once

#include <glib.h>
#include <stdatomic.h>

#include "base/error.h"

enum { HISTOGRAM_BUCKETS = 16 };

/* Of durations. Zeroed, it is empty. Any thread may add to it. */
typedef struct {
    atomic_uint_fast64_t counts[HISTOGRAM_BUCKETS], microseconds;
} Histogram;

typedef struct {
    const char *name; /* NULL ends a list */
    const char *value;
} MetricLabel;

#define METRIC_LABELS(...) ((const MetricLabel[]){__VA_ARGS__, {0}})

void histogram_add(Histogram *histogram, int64_t microseconds);

/* A family's samples follow its header. `type` is "counter", "gauge" or "histogram"; `labels` may be NULL. */
void metrics_family(GString *page, const char *name, const char *type, const char *help);
void metrics_sample(GString *page, const char *name, const MetricLabel *labels, double value);
void metrics_gauge(GString *page, const char *name, const char *help, double value); /* header and sample */
void metrics_histogram(GString *page, const char *name, MetricLabel label, const Histogram *histogram);

typedef struct MetricsServer MetricsServer;
typedef void MetricsWriter(GString *page, void *context);

/* Serves /metrics on HOST:PORT from a thread of its own. Logs "serving metrics" with the field "address". */
MetricsServer *metrics_server_start(const char *address, MetricsWriter *write, void *context, Error *error);
void metrics_server_stop(MetricsServer *server); /* takes NULL */
