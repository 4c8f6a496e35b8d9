/* The workers' places, and the queue of calls that wait for one. */
#pragma once

#include "common/rpc/call.h"

RpcPool *pool_new(size_t workers, size_t slow_workers, size_t queue_limit);
void pool_free(RpcPool *pool);

/* Runs the call's handler on this thread, or queues the call, or sheds it. */
void pool_take(RpcCall *call);

void pool_write_metrics(RpcPool *pool, GString *page);
