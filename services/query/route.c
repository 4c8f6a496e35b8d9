/* Route and RouteStream: borrows a region's snapshot for one request, and writes the reply. */
#include "query/route.h"

#include <inttypes.h>

#include "common/log.h"
#include "common/router/reply.h"
#include "common/router/request.h"
#include "query/methods.h"
#include "query/regions.h"

static bool plan_in(SnapshotHolder *holder, Worker *worker, const UltraRequest *request, Error *error)
{
    const UltraSnapshot *snapshot = holder_borrow(holder);
    if (!snapshot)
        return FAIL(error, ULTRA_IO, "region %s has no snapshot yet", holder->region);
    UltraAnswer answer;
    bool ok = ultra_route(worker->planner, snapshot, request, &answer, error);
    worker->gave_up |= !worker->is_slow && planner_ran_out(worker->planner);
    if (ok)
        reply_route(&worker->reply, snapshot, &answer);
    holder_give_back(holder, snapshot);
    return ok;
}

/* If none can answer, the error is that of the first region that found the places, or else of the first tried. */
static bool plan_in_any(Holders holders, Worker *worker, const UltraRequest *request, Error *error)
{
    error->status = ULTRA_OK;
    for (size_t i = 0; i < holders.count; i++) {
        Error failure;
        if (!region_may_answer(&holders.at[i], request))
            continue;
        if (plan_in(&holders.at[i], worker, request, &failure))
            return true;
        if (error->status == ULTRA_OK || (error->status == ULTRA_NOT_FOUND && failure.status != ULTRA_NOT_FOUND))
            *error = failure;
    }
    if (error->status != ULTRA_OK)
        return false;
    g_autofree char *names = regions_list(holders);
    return FAIL(error, ULTRA_NOT_FOUND, "no region holds both origin and destination; this server has %s", names);
}

static bool plan(Holders holders, const char *region, Worker *worker, const UltraRequest *request, Error *error)
{
    if (!*region && holders.count > 1)
        return plan_in_any(holders, worker, request, error);
    if (!*region)
        return plan_in(&holders.at[0], worker, request, error);
    SnapshotHolder *holder = region_named(holders, region, error);
    return holder && plan_in(holder, worker, request, error);
}

static char *place_text(const UltraPlace *place)
{
    return place->stop_id ? g_strdup_printf("stop:%s", place->stop_id)
                          : g_strdup_printf("%.6f,%.6f", place->position.lat, place->position.lon);
}

static void log_request(const UltraRequest *request, const char *outcome)
{
    g_autofree char *origin = place_text(&request->origin);
    g_autofree char *destination = place_text(&request->destination);
    g_autofree char *time = g_strdup_printf("%" PRId64, request->time);
    log_write(LOG_INFO,
              LOG_FIELDS({"origin", origin}, {"destination", destination},
                         {request->arrive_by ? "arrive_by" : "depart_at", time}, {"outcome", outcome}),
              "route");
}

/* Appends a RouteResponse to the worker's reply, or nothing. Neither counts if the worker gave up. */
static bool answer(Router *router, Worker *worker, const Ultra__V1__RouteRequest *message, Error *error)
{
    worker->gave_up = false;
    UltraRequest request;
    UltraVia via[ULTRA_MAX_VIA];
    bool ok =
        request_read(message, &request, via, error) && plan(router->holders, message->region, worker, &request, error);
    if (router->logs_requests && !worker->gave_up)
        log_request(&request, ok ? "OK" : error->message);
    return ok;
}

void serve_route(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    Worker *worker = router_worker(context, call);
    Error error;
    bool ok = answer(context, worker, (const Ultra__V1__RouteRequest *)received, &error);
    if (worker->gave_up)
        rpc_defer(call);
    else if (ok)
        rpc_reply_packed(call, worker->reply.at, worker->reply.count);
    else
        rpc_fail_with(call, &error);
}

bool route_write_result(Router *router, Worker *worker, const void *message, const Error *bad_request)
{
    Error error;
    worker->reply.count = 0;
    size_t start = wire_open(&worker->reply, ROUTE_RESULT__RESPONSE);
    if (message && answer(router, worker, message, &error)) {
        wire_close(&worker->reply, start);
        return !worker->gave_up;
    }
    const Error *failure = message ? &error : bad_request;
    worker->reply.count = 0;
    reply_failure(&worker->reply, (int)rpc_status_of(failure->status), failure->message);
    return !message || !worker->gave_up;
}

void serve_route_stream(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    Worker *worker = router_worker(context, call);
    if (route_write_result(context, worker, received, rpc_bad_request(call)))
        rpc_reply_packed(call, worker->reply.at, worker->reply.count);
    else
        rpc_defer(call);
}
