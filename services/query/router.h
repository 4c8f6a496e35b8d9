/* ultra.v1.RouterService. */
#pragma once

#include "common/rpc/server.h"
#include "common/rpc/wire.h"
#include "planner/binding.h"
#include "query/holder.h"

typedef struct Router Router;

/* They take a Router as their context. */
extern const RpcMethod router_methods[];

Router *router_new(Holders holders, size_t workers, size_t slow_workers);
void router_free(Router *router);

/* Call it before the server starts. */
bool router_set_engine(Router *router, const char *name, Error *error);

/* Logs every Route call with its places, which are personal data. Call it before the server starts. */
void router_log_requests(Router *router);

/* What a handler works with, until it returns. The reply starts empty. */
typedef struct {
    Holders holders;
    Binding *binding;
    Wire *reply;
} CallScope;

CallScope router_scope(Router *router, const RpcCall *call);

/* The error lists the regions that there are. */
SnapshotHolder *region_named(Holders holders, const char *region, Error *error);
