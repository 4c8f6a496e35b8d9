/* ultra.v1.RouterService. */
#pragma once

#include "common/rpc/server.h"
#include "query/shard.h"

typedef struct Router Router;

/* They take a Router as their context. */
extern const RpcMethod router_methods[];

Router *router_new(Shards shards, size_t workers);
void router_free(Router *router);

/* Call it before the server starts. */
bool router_set_engine(Router *router, const char *name, Error *error);

/* Logs every Route call with its places, which are personal data. Call it before the server starts. */
void router_log_requests(Router *router);
