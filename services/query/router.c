/* A worker is used by one handler at a time, so nothing here is locked. */
#include "query/router.h"

#include "query/criteria.h"

/* A search that needs more starts again on a slow worker. */
enum { QUICK_LABEL_BUDGET = USUAL_LABEL_BUDGET / 50 };

Router *router_new(Holders holders, size_t workers, size_t slow_workers)
{
    Router *router = g_new0(Router, 1);
    router->holders = holders;
    for (size_t i = 0; i < workers + slow_workers; i++) {
        Worker worker = {.planner = ultra_planner_new(), .is_slow = i >= workers};
        if (!worker.is_slow)
            planner_set_budget(worker.planner, QUICK_LABEL_BUDGET);
        ARRAY_PUSH(router->workers, worker);
    }
    return router;
}

void router_free(Router *router)
{
    for (size_t i = 0; i < router->workers.count; i++) {
        ultra_planner_free(router->workers.at[i].planner);
        ARRAY_FREE(router->workers.at[i].reply);
    }
    ARRAY_FREE(router->workers);
    g_free(router);
}

bool router_set_engine(Router *router, const char *name, Error *error)
{
    for (size_t i = 0; i < router->workers.count; i++)
        if (!ultra_planner_set_engine(router->workers.at[i].planner, name, error))
            return false;
    return true;
}

Worker *router_worker(Router *router, const RpcCall *call)
{
    Worker *worker = &router->workers.at[rpc_worker(call)];
    worker->reply.count = 0;
    return worker;
}

CallScope router_scope(Router *router, const RpcCall *call)
{
    Worker *worker = router_worker(router, call);
    return (CallScope){router->holders, planner_binding(worker->planner), &worker->reply};
}

void scope_reply(RpcCall *call, const CallScope *scope)
{
    rpc_reply_packed(call, scope->reply->at, scope->reply->count);
}
