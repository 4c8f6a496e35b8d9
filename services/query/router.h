/* The context of every handler: the regions, and each worker's own memory. */
#pragma once

#include "common/rpc/server.h"
#include "common/rpc/wire.h"
#include "planner/binding.h"
#include "query/holder.h"

typedef struct {
    UltraPlanner *planner;
    Wire reply;
    bool is_slow;
    bool gave_up;     /* on its last request, which a slow worker must answer */
    char padding[64]; /* keeps two workers' counts off one cache line */
} Worker;

typedef struct {
    Holders holders;
    ARRAY(Worker) workers;
    bool logs_requests; /* every Route call with its places, which are personal data */
} Router;

Router *router_new(Holders holders, size_t workers, size_t slow_workers);
void router_free(Router *router);

/* Call it before the server starts. */
bool router_set_engine(Router *router, const char *name, Error *error);

/* The one that runs the call, with its reply emptied. */
Worker *router_worker(Router *router, const RpcCall *call);

/* What a handler works with, until it returns. The reply starts empty. */
typedef struct {
    Holders holders;
    Binding *binding;
    Wire *reply;
} CallScope;

CallScope router_scope(Router *router, const RpcCall *call);
void scope_reply(RpcCall *call, const CallScope *scope);
