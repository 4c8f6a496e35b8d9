/* Writes samples with their labels escaped, and serves them through libmicrohttpd. */
#include "common/metrics.h"

#include <microhttpd.h>

#include "common/address.h"
#include "common/log.h"

enum { MAX_CONNECTIONS = 64, IDLE_SECONDS = 10 };

struct MetricsServer {
    struct MHD_Daemon *daemon;
    MetricsWriter *write;
    void *context;
};

static const int64_t bucket_microseconds[HISTOGRAM_BUCKETS - 1] = {
    50, 100, 200, 400, 800, 1600, 3200, 6400, 12500, 25000, 50000, 100000, 250000, 1000000, 5000000};

void histogram_add(Histogram *histogram, int64_t microseconds)
{
    size_t bucket = 0;
    while (bucket < HISTOGRAM_BUCKETS - 1 && microseconds > bucket_microseconds[bucket])
        bucket++;
    atomic_fetch_add_explicit(&histogram->counts[bucket], 1, memory_order_relaxed);
    atomic_fetch_add_explicit(&histogram->microseconds, (uint64_t)microseconds, memory_order_relaxed);
}

void metrics_family(GString *page, const char *name, const char *type, const char *help)
{
    g_string_append_printf(page, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

void metrics_sample(GString *page, const char *name, const MetricLabel *labels, double value)
{
    g_string_append(page, name);
    for (const MetricLabel *label = labels; label && label->name; label++) {
        g_autoptr(GString) text = g_string_new(label->value);
        g_string_replace(text, "\\", "\\\\", 0);
        g_string_replace(text, "\"", "\\\"", 0);
        g_string_replace(text, "\n", "\\n", 0);
        g_string_append_printf(page, "%c%s=\"%s\"%s", label == labels ? '{' : ',', label->name, text->str,
                               label[1].name ? "" : "}");
    }
    g_string_append_printf(page, " %.15g\n", value);
}

void metrics_gauge(GString *page, const char *name, const char *help, double value)
{
    metrics_family(page, name, "gauge", help);
    metrics_sample(page, name, NULL, value);
}

void metrics_histogram(GString *page, const char *name, MetricLabel label, const Histogram *histogram)
{
    g_autofree char *buckets = g_strconcat(name, "_bucket", NULL);
    g_autofree char *sum = g_strconcat(name, "_sum", NULL);
    g_autofree char *count = g_strconcat(name, "_count", NULL);
    uint64_t total = 0;
    for (size_t i = 0; i < HISTOGRAM_BUCKETS; i++) {
        char bound[32] = "+Inf";
        if (i < HISTOGRAM_BUCKETS - 1)
            g_snprintf(bound, sizeof bound, "%g", (double)bucket_microseconds[i] / G_USEC_PER_SEC);
        total += histogram->counts[i];
        metrics_sample(page, buckets, METRIC_LABELS(label, {"le", bound}), (double)total);
    }
    metrics_sample(page, sum, METRIC_LABELS(label), (double)histogram->microseconds / G_USEC_PER_SEC);
    metrics_sample(page, count, METRIC_LABELS(label), (double)total);
}

// NOLINTNEXTLINE(readability-function-size): libmicrohttpd sets the parameters
static enum MHD_Result answer(void *context, struct MHD_Connection *connection, const char *url, const char *method,
                              G_GNUC_UNUSED const char *version, G_GNUC_UNUSED const char *upload,
                              G_GNUC_UNUSED size_t *upload_size, G_GNUC_UNUSED void **state)
{
    const MetricsServer *server = context;
    bool is_known = g_str_equal(url, "/metrics") && (g_str_equal(method, "GET") || g_str_equal(method, "HEAD"));
    g_autoptr(GString) page = g_string_new(is_known ? "" : "Try GET /metrics.\n");
    if (is_known)
        server->write(page, server->context);
    struct MHD_Response *response = MHD_create_response_from_buffer(page->len, page->str, MHD_RESPMEM_MUST_COPY);
    MHD_add_response_header(response, "Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    enum MHD_Result result = MHD_queue_response(connection, is_known ? MHD_HTTP_OK : MHD_HTTP_NOT_FOUND, response);
    MHD_destroy_response(response);
    return result;
}

MetricsServer *metrics_server_start(const char *address, MetricsWriter *write, void *context, Error *error)
{
    Address parts;
    int listener = address_parse(address, &parts, error) ? address_listen(&parts, error) : -1;
    if (listener < 0)
        return NULL;
    MetricsServer *server = g_new(MetricsServer, 1);
    *server = (MetricsServer){.write = write, .context = context};
    server->daemon = MHD_start_daemon(MHD_USE_AUTO_INTERNAL_THREAD, 0, NULL, NULL, answer, server,
                                      MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_CONNECTION_LIMIT, MAX_CONNECTIONS,
                                      MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, MHD_OPTION_END);
    if (!server->daemon) {
        error_set(error, ULTRA_IO, "cannot serve metrics on %s", address);
        g_free(server);
        return NULL;
    }
    g_autofree char *bound = g_strdup_printf("%s:%d", parts.host, parts.port);
    log_write(LOG_INFO, LOG_FIELDS({"address", bound}), "serving metrics");
    return server;
}

void metrics_server_stop(MetricsServer *server)
{
    if (server)
        MHD_stop_daemon(server->daemon);
    g_free(server);
}
