/* A thread that gets a worker's place keeps it until the queue is empty, so no thread is ever woken
 * for a queued call. The lock guards the places and the queue, and is never held during a handler. */
#include "common/rpc/pool.h"

#include "common/rpc/decode.h"

struct RpcPool {
    GMutex lock;
    ARRAY(size_t) idle; /* a stack, so that a calm server keeps to one worker's warm scratch memory */
    GQueue waiting;
    atomic_size_t unanswered; /* calls that wait or are in their handler */
    size_t workers, queue_limit;
};

RpcPool *pool_new(size_t workers, size_t queue_limit)
{
    RpcPool *pool = g_new(RpcPool, 1);
    *pool = (RpcPool){.workers = workers, .queue_limit = queue_limit};
    g_mutex_init(&pool->lock);
    for (size_t worker = workers; worker-- > 0;)
        ARRAY_PUSH(pool->idle, worker);
    return pool;
}

void pool_free(RpcPool *pool)
{
    g_mutex_clear(&pool->lock);
    ARRAY_FREE(pool->idle);
    g_free(pool);
}

static void run_handler(RpcCall *call)
{
    const RpcMethod *method = &call->endpoint->method;
    RpcArena arena;
    Error error;
    const ProtobufCMessage *request = rpc_decode(call->request, method->request, &arena, &error);
    if (!request) {
        rpc_fail_with(call, &error);
        return;
    }
    if (method->streams)
        call_watch(call, NULL);
    method->handler(call, request, call->server->options.context);
    if (!method->streams && !call->reply && call->code == GRPC_STATUS_OK)
        rpc_fail(call, GRPC_STATUS_INTERNAL, "%s gave no reply", method->path);
}

static void answer(RpcCall *call, size_t worker)
{
    call->worker = worker;
    if (gpr_time_cmp(gpr_now(call->deadline.clock_type), call->deadline) >= 0)
        rpc_fail(call, GRPC_STATUS_DEADLINE_EXCEEDED, "the deadline passed before the call's turn");
    else if (call->is_closed)
        rpc_fail(call, GRPC_STATUS_CANCELLED, "the caller left before the call's turn");
    else
        run_handler(call);
    call->server->pool->unanswered--;
    call_finish(call);
}

/* With no call waiting, gives the place back and returns NULL. */
static RpcCall *next_waiting(RpcPool *pool, size_t worker)
{
    g_mutex_lock(&pool->lock);
    RpcCall *call = g_queue_pop_head(&pool->waiting);
    if (!call)
        pool->idle.at[pool->idle.count++] = worker;
    g_mutex_unlock(&pool->lock);
    return call;
}

/* Whether calls overlap. A lone thread sees that from a call that comes in ahead of the last one's end. Among
 * several threads that order means nothing. And a stream's handler needs another thread to poll its replies. */
static bool needs_all_threads(const RpcPool *pool, const RpcCall *call)
{
    const RpcServer *server = call->server;
    bool is_alone = server->crew.polling == 1 && pool->idle.count == pool->workers;
    return pool->unanswered || (is_alone && server->pooled) || call->endpoint->method.streams;
}

void pool_take(RpcCall *call)
{
    RpcServer *server = call->server;
    RpcPool *pool = server->pool;
    g_mutex_lock(&pool->lock);
    if (needs_all_threads(pool, call))
        crew_call_all(&server->crew);
    server->pooled++;
    pool->unanswered++;
    if (pool->idle.count) {
        size_t worker = pool->idle.at[--pool->idle.count];
        g_mutex_unlock(&pool->lock);
        crew_leave(&server->crew);
        answer(call, worker);
        for (RpcCall *waiting; (waiting = next_waiting(pool, worker)); call_release(waiting))
            answer(waiting, worker);
        crew_join(&server->crew);
    } else if (pool->waiting.length < pool->queue_limit) {
        call_hold(call);
        call_watch(call, NULL);
        g_queue_push_tail(&pool->waiting, call);
        g_mutex_unlock(&pool->lock);
    } else {
        pool->unanswered--;
        g_mutex_unlock(&pool->lock);
        rpc_fail(call, GRPC_STATUS_RESOURCE_EXHAUSTED, "the server is overloaded: its queue of %zu calls is full",
                 pool->queue_limit);
        call_finish(call);
    }
}

void pool_write_metrics(RpcPool *pool, GString *page)
{
    g_mutex_lock(&pool->lock);
    size_t waiting = pool->waiting.length, busy = pool->workers - pool->idle.count;
    g_mutex_unlock(&pool->lock);
    metrics_gauge(page, "ultra_queue_length", "Calls that wait for a worker.", (double)waiting);
    metrics_gauge(page, "ultra_queue_limit", "Calls that may wait before more are shed.", (double)pool->queue_limit);
    metrics_gauge(page, "ultra_workers_busy", "Workers that are answering a call.", (double)busy);
    metrics_gauge(page, "ultra_workers", "Calls that can be answered at once.", (double)pool->workers);
}
