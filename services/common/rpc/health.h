/* grpc.health.v1.Health. It answers on the polling thread, so a full queue does not delay it. */
#pragma once

#include "common/rpc/call.h"

RpcHealth *health_new(void);
void health_free(RpcHealth *health);

void health_set(RpcHealth *health, bool is_serving);
bool health_is_serving(RpcHealth *health);

/* Tells every watcher NOT_SERVING and ends its stream, which would otherwise hold up a shutdown. */
void health_close(RpcHealth *health);

void health_write_metrics(RpcHealth *health, GString *page);

void health_check(RpcCall *call);
void health_watch(RpcCall *call);
