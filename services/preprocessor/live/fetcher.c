#include "preprocessor/live/fetcher.h"

/* The next poll comes soon enough to be the retry. */
static const HttpPatience patience = {.attempts = 2, .stall_seconds = 10, .longest_wait_seconds = 1};

struct Fetcher {
    HttpClient *http;
    GHashTable *threads; /* by source, until it is taken */
    GAsyncQueue *ended;
};

typedef struct {
    Fetcher *fetcher;
    LiveSource *source;
} Fetch;

Fetcher *fetcher_new(void)
{
    Fetcher *fetcher = g_new(Fetcher, 1);
    *fetcher = (Fetcher){http_client_new(patience), g_hash_table_new(NULL, NULL), g_async_queue_new()};
    return fetcher;
}

void fetcher_free(Fetcher *fetcher)
{
    fetcher_cancel(fetcher);
    while (fetcher_take(fetcher, INT64_MAX))
        continue;
    g_async_queue_unref(fetcher->ended);
    g_hash_table_unref(fetcher->threads);
    http_client_free(fetcher->http);
    g_free(fetcher);
}

void fetcher_cancel(Fetcher *fetcher)
{
    http_client_cancel(fetcher->http);
}

static void *run_fetch(void *context)
{
    g_autofree Fetch *fetch = context;
    live_source_fetch(fetch->source, fetch->fetcher->http);
    g_async_queue_push(fetch->fetcher->ended, fetch->source);
    return NULL;
}

void fetcher_start(Fetcher *fetcher, LiveSource *source)
{
    if (g_hash_table_contains(fetcher->threads, source))
        return;
    Fetch *fetch = g_new(Fetch, 1);
    *fetch = (Fetch){fetcher, source};
    g_hash_table_insert(fetcher->threads, source, g_thread_new("fetch", run_fetch, fetch));
}

LiveSource *fetcher_take(Fetcher *fetcher, int64_t until)
{
    if (g_hash_table_size(fetcher->threads) == 0)
        return NULL;
    int64_t left = until - g_get_monotonic_time();
    LiveSource *source = until == INT64_MAX ? g_async_queue_pop(fetcher->ended)
                                            : g_async_queue_timeout_pop(fetcher->ended, (uint64_t)MAX(left, 0));
    if (source) {
        g_thread_join(g_hash_table_lookup(fetcher->threads, source));
        g_hash_table_remove(fetcher->threads, source);
    }
    return source;
}
