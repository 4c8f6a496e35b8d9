/* GLib's pool owns the queue and the threads, and a thread borrows a worker's number for each turn. */
#include "common/rpc/slow_lane.h"

struct SlowLane {
    GThreadPool *threads;
    GAsyncQueue *idle; /* workers' numbers, none of which is 0 */
    SlowAnswer *answer;
};

static void take_turn(void *call, void *context)
{
    SlowLane *lane = context;
    void *worker = g_async_queue_pop(lane->idle);
    lane->answer(call, GPOINTER_TO_SIZE(worker));
    /* To the front, so that a calm server grows one worker's scratch memory alone. */
    g_async_queue_push_front(lane->idle, worker);
    call_release(call);
}

SlowLane *slow_lane_new(size_t first_worker, size_t count, SlowAnswer *answer)
{
    SlowLane *lane = g_new(SlowLane, 1);
    *lane = (SlowLane){.idle = g_async_queue_new(), .answer = answer};
    for (size_t i = 0; i < count; i++)
        g_async_queue_push(lane->idle, GSIZE_TO_POINTER(first_worker + i));
    lane->threads = g_thread_pool_new(take_turn, lane, (int)count, TRUE, NULL);
    return lane;
}

void slow_lane_free(SlowLane *lane)
{
    g_thread_pool_free(lane->threads, FALSE, TRUE);
    g_async_queue_unref(lane->idle);
    g_free(lane);
}

void slow_lane_add(SlowLane *lane, RpcCall *call)
{
    call_hold(call);
    g_thread_pool_push(lane->threads, call, NULL);
}

size_t slow_lane_length(SlowLane *lane)
{
    return g_thread_pool_unprocessed(lane->threads);
}
