/* A thread that gets a worker's place keeps it until the queue is empty, so no thread is ever woken
 * for a queued call. The lock guards the places and the queue, and is never held during a handler. */
#include "common/rpc/pool.h"

#include "common/rpc/slow_lane.h"
#include "common/rpc/unwrap.h"

struct RpcPool {
    GMutex lock;
    ARRAY(size_t) idle; /* a stack, so that a calm server keeps to one worker's warm scratch memory */
    GQueue waiting;
    atomic_size_t unanswered; /* calls that wait or are in their handler */
    size_t workers, queue_limit;
    SlowLane *slow_lane; /* NULL with no slow workers */
    atomic_uint_fast64_t deferrals;
};

static void answer(RpcCall *call, size_t worker);

RpcPool *pool_new(size_t workers, size_t slow_workers, size_t queue_limit)
{
    RpcPool *pool = g_new(RpcPool, 1);
    *pool = (RpcPool){.workers = workers, .queue_limit = queue_limit};
    g_mutex_init(&pool->lock);
    for (size_t worker = workers; worker-- > 0;)
        ARRAY_PUSH(pool->idle, worker);
    pool->slow_lane = slow_workers ? slow_lane_new(workers, slow_workers, answer) : NULL;
    return pool;
}

void pool_free(RpcPool *pool)
{
    g_clear_pointer(&pool->slow_lane, slow_lane_free);
    g_mutex_clear(&pool->lock);
    ARRAY_FREE(pool->idle);
    g_free(pool);
}

static void enter(RpcCall *call, bool may_shed);

static bool is_overdue(const RpcCall *call)
{
    return gpr_time_cmp(gpr_now(call->deadline.clock_type), call->deadline) >= 0;
}

static void run_handler(RpcCall *call)
{
    const RpcMethod *method = &call->endpoint->method;
    RpcArena arena;
    Error error;
    const ProtobufCMessage *request = call_decode(call, method->request, &arena, &error);
    if (!request && !method->listens) {
        rpc_fail_with(call, &error);
        return;
    }
    if (method->streams || method->takes_turns)
        call_watch(call, NULL);
    call->bad_request = request ? NULL : &error;
    method->handler(call, request, call->server->options.context);
    call->bad_request = NULL;
    if (!method->streams && !call->reply && !call->continues && call->code == GRPC_STATUS_OK)
        rpc_fail(call, GRPC_STATUS_INTERNAL, "%s gave no reply", method->path);
    /* A gRPC client keeps to its deadline by itself, but curl only passes the header on. */
    if (call->http && !method->streams && call->reply && is_overdue(call))
        rpc_fail(call, GRPC_STATUS_DEADLINE_EXCEEDED, "the deadline passed before the answer was ready");
}

static void finish_stream(RpcCall *call, bool ok)
{
    if ((!ok || call->is_closed) && call->code == GRPC_STATUS_OK)
        rpc_fail(call, GRPC_STATUS_CANCELLED, "the caller left");
    call_finish(call);
}

static void after_receiving(RpcCall *call, bool ok)
{
    if (ok && call->request)
        enter(call, false);
    else
        finish_stream(call, ok);
}

static void after_sending(RpcCall *call, bool ok)
{
    g_clear_pointer(&call->reply, grpc_byte_buffer_destroy);
    if (ok && call->continues)
        enter(call, false);
    else if (ok && call->endpoint->method.listens)
        call_receive(call, after_receiving);
    else
        finish_stream(call, ok);
}

/* Runs in a worker's place, so a call that it queues is sure to be picked up. */
static void end_turn(RpcCall *call)
{
    RpcPool *pool = call->server->pool;
    if (call->endpoint->method.streams && call->reply) {
        call_send(call, g_steal_pointer(&call->reply), after_sending);
    } else if (call->continues) {
        call_hold(call);
        g_mutex_lock(&pool->lock);
        crew_call_all(&call->server->crew);
        pool->unanswered++;
        g_queue_push_tail(&pool->waiting, call);
        g_mutex_unlock(&pool->lock);
    } else {
        after_sending(call, true);
    }
}

/* Calls that take turns have a limit of their own, and are never shed halfway. */
static void defer(RpcCall *call)
{
    RpcPool *pool = call->server->pool;
    if (call->endpoint->method.takes_turns || slow_lane_length(pool->slow_lane) < MAX(pool->queue_limit, 1)) {
        call_watch(call, NULL);
        slow_lane_add(pool->slow_lane, call);
        return;
    }
    rpc_fail(call, GRPC_STATUS_RESOURCE_EXHAUSTED, "the server is overloaded: its queue of %zu slow calls is full",
             pool->queue_limit);
    call_finish(call);
}

static void answer(RpcCall *call, size_t worker)
{
    const RpcMethod *method = &call->endpoint->method;
    bool is_on_slow_worker = call->is_deferred;
    call->worker = worker;
    call->continues = false;
    if (is_overdue(call))
        rpc_fail(call, GRPC_STATUS_DEADLINE_EXCEEDED, "the deadline passed before the call's turn");
    else if (call->is_closed)
        rpc_fail(call, GRPC_STATUS_CANCELLED, "the caller left before the call's turn");
    else
        run_handler(call);
    if (!is_on_slow_worker)
        call->server->pool->unanswered--;
    call->is_deferred &= call->continues && !call->reply && call->code == GRPC_STATUS_OK;
    if (call->is_deferred && !is_on_slow_worker)
        call->server->pool->deferrals++;
    if (call->is_deferred)
        defer(call);
    else if (method->takes_turns && call->code == GRPC_STATUS_OK && (method->streams || call->continues))
        end_turn(call);
    else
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
    const RpcMethod *method = &call->endpoint->method;
    return pool->unanswered || (is_alone && server->pooled) || (method->streams && !method->listens);
}

/* A call that has had a turn is never shed. */
static void enter(RpcCall *call, bool may_shed)
{
    RpcServer *server = call->server;
    RpcPool *pool = server->pool;
    g_mutex_lock(&pool->lock);
    if (needs_all_threads(pool, call))
        crew_call_all(&server->crew);
    if (!call->counted_in) {
        call->counted_in = &server->pooled;
        server->pooled++;
    }
    pool->unanswered++;
    if (pool->idle.count) {
        size_t worker = pool->idle.at[--pool->idle.count];
        g_mutex_unlock(&pool->lock);
        bool is_of_crew = call->grpc != NULL; /* and not one of HTTP's threads */
        if (is_of_crew)
            crew_leave(&server->crew);
        answer(call, worker);
        for (RpcCall *waiting; (waiting = next_waiting(pool, worker)); call_release(waiting))
            answer(waiting, worker);
        if (is_of_crew)
            crew_join(&server->crew);
    } else if (!may_shed || pool->waiting.length < pool->queue_limit) {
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

/* Between its turns a call is in no queue, but it takes memory, so such calls have a limit of their own. */
static bool admit(RpcCall *call)
{
    RpcServer *server = call->server;
    Error error;
    if (!call_check_length(call, &error)) {
        rpc_fail_with(call, &error);
        return false;
    }
    if (!call->endpoint->method.takes_turns)
        return true;
    size_t most = server->pool->workers + server->pool->queue_limit;
    call->counted_in = &server->taking_turns;
    if (server->taking_turns++ < most)
        return true;
    rpc_fail(call, GRPC_STATUS_RESOURCE_EXHAUSTED, "the server is overloaded: it has %zu long calls open", most);
    return false;
}

void pool_take(RpcCall *call)
{
    if (!admit(call)) {
        call_finish(call);
    } else if (call->endpoint->method.listens) {
        call_watch(call, NULL);
        call_receive(call, after_receiving);
    } else {
        enter(call, true);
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
    if (!pool->slow_lane)
        return;
    metrics_gauge(page, "ultra_slow_queue_length", "Calls that wait for a slow worker.",
                  (double)slow_lane_length(pool->slow_lane));
    metrics_family(page, "ultra_slow_calls_total", "counter", "Times that a call was moved to the slow workers.");
    metrics_sample(page, "ultra_slow_calls_total", NULL, (double)pool->deferrals);
}
