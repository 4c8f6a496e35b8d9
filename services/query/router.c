/* Picks a region, borrows its snapshot for one request, and writes the reply. */
#include "query/router.h"

#include <inttypes.h>

#include "common/log.h"
#include "common/router/reply.h"
#include "common/router/request.h"
#include "common/rpc/decode.h"
#include "google/protobuf/empty.pb-c.h"
#include "query/analyst.h"
#include "query/criteria.h"

/* How far beyond its stops a region is tried for a request that names none: about 50 km. */
static const double REGION_MARGIN_DEGREES = 0.5;

enum {
    MAX_BATCH_REQUESTS = 256,
    /* What clients take by default, less room for every result to be a failure. */
    MAX_BATCH_REPLY_BYTES = (4 << 20) - MAX_BATCH_REQUESTS * (sizeof(Error) + 16),
    BATCH_TURN = G_TIME_SPAN_MILLISECOND,
    /* A search that needs more starts again on a slow worker. */
    QUICK_LABEL_BUDGET = USUAL_LABEL_BUDGET / 50,
};

typedef struct {
    UltraPlanner *planner;
    Wire reply;
    bool is_slow;
    bool gave_up;     /* on its last request, which a slow worker must answer */
    char padding[64]; /* keeps two workers' counts off one cache line */
} Worker;

struct Router {
    Holders holders;
    ARRAY(Worker) workers;
    bool logs_requests;
};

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

void router_log_requests(Router *router)
{
    router->logs_requests = true;
}

static Worker *worker_for(Router *router, const RpcCall *call)
{
    Worker *worker = &router->workers.at[rpc_worker(call)];
    worker->reply.count = 0;
    return worker;
}

CallScope router_scope(Router *router, const RpcCall *call)
{
    Worker *worker = worker_for(router, call);
    return (CallScope){router->holders, planner_binding(worker->planner), &worker->reply};
}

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

static bool is_about_between(double degrees, int32_t low, int32_t high)
{
    return degrees >= (double)low / UNITS_PER_DEGREE - REGION_MARGIN_DEGREES &&
           degrees <= (double)high / UNITS_PER_DEGREE + REGION_MARGIN_DEGREES;
}

static bool may_hold(const UltraSnapshot *snapshot, const UltraPlace *place)
{
    if (place->stop_id)
        return catalog_find(&snapshot->catalog, place->stop_id) != NO_ID;
    return is_about_between(place->position.lat, snapshot->south_west.lat, snapshot->north_east.lat) &&
           is_about_between(place->position.lon, snapshot->south_west.lon, snapshot->north_east.lon);
}

/* A region with no snapshot yet might. */
static bool may_answer(SnapshotHolder *holder, const UltraRequest *request)
{
    const UltraSnapshot *snapshot = holder_borrow(holder);
    if (!snapshot)
        return true;
    bool may = may_hold(snapshot, &request->origin) && may_hold(snapshot, &request->destination);
    holder_give_back(holder, snapshot);
    return may;
}

static char *list_regions(Holders holders)
{
    GString *names = g_string_new(NULL);
    for (size_t i = 0; i < holders.count; i++)
        g_string_append_printf(names, "%s%s", i ? ", " : "", holders.at[i].region);
    return g_string_free(names, FALSE);
}

SnapshotHolder *region_named(Holders holders, const char *region, Error *error)
{
    SnapshotHolder *holder = holders_find(holders, region);
    if (holder)
        return holder;
    g_autofree char *names = list_regions(holders);
    error_set(error, ULTRA_NOT_FOUND, "region: there is no \"%.100s\"; this server has %s", region, names);
    return NULL;
}

/* If none can answer, the error is that of the first region that found the places, or else of the first tried. */
static bool plan_in_any(Holders holders, Worker *worker, const UltraRequest *request, Error *error)
{
    error->status = ULTRA_OK;
    for (size_t i = 0; i < holders.count; i++) {
        Error failure;
        if (!may_answer(&holders.at[i], request))
            continue;
        if (plan_in(&holders.at[i], worker, request, &failure))
            return true;
        if (error->status == ULTRA_OK || (error->status == ULTRA_NOT_FOUND && failure.status != ULTRA_NOT_FOUND))
            *error = failure;
    }
    if (error->status != ULTRA_OK)
        return false;
    g_autofree char *names = list_regions(holders);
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

static void route(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    Worker *worker = worker_for(context, call);
    Error error;
    bool ok = answer(context, worker, (const Ultra__V1__RouteRequest *)received, &error);
    if (worker->gave_up)
        rpc_defer(call);
    else if (ok)
        rpc_reply_packed(call, worker->reply.at, worker->reply.count);
    else
        rpc_fail_with(call, &error);
}

/* Makes the worker's reply a RouteResult. If there is no message, `bad_request` says why. False if the
 * worker gave up. */
static bool write_result(Router *router, Worker *worker, const void *message, const Error *bad_request)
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

static void route_stream(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    Worker *worker = worker_for(context, call);
    if (write_result(context, worker, received, rpc_bad_request(call)))
        rpc_reply_packed(call, worker->reply.at, worker->reply.count);
    else
        rpc_defer(call);
}

typedef struct {
    Wire reply;
    size_t next_field;
} Batch;

static void batch_free(void *state)
{
    Batch *batch = state;
    ARRAY_FREE(batch->reply);
    g_free(batch);
}

static bool is_request(const ProtobufCMessageUnknownField *field)
{
    return field->tag == ROUTE_BATCH_REQUEST__REQUESTS && field->wire_type == PROTOBUF_C_WIRE_TYPE_LENGTH_PREFIXED;
}

/* False if the worker gave up. */
static bool add_result(Router *router, Worker *worker, Batch *batch, const ProtobufCMessageUnknownField *field)
{
    size_t prefix = 1; /* the field's length comes first, as a varint */
    while (field->data[prefix - 1] & 0x80)
        prefix++;
    RpcArena arena;
    Error error;
    grpc_byte_buffer *bytes = rpc_buffer_of_bytes(field->data + prefix, field->len - prefix);
    bool is_done =
        write_result(router, worker, rpc_decode(bytes, &ultra__v1__route_request__descriptor, &arena, &error), &error);
    grpc_byte_buffer_destroy(bytes);
    if (!is_done)
        return false;
    if (batch->reply.count + worker->reply.count > MAX_BATCH_REPLY_BYTES) {
        worker->reply.count = 0;
        reply_failure(&worker->reply, GRPC_STATUS_RESOURCE_EXHAUSTED, "the batch's reply is full; ask this again");
    }
    wire_bytes(&batch->reply, ROUTE_BATCH_RESPONSE__RESULTS, worker->reply.at, worker->reply.count);
    return true;
}

/* The batch is decoded as an empty message, whose unknown fields are the requests. So each is decoded, and can be
 * refused, on its own. */
static void route_batch(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    Batch *batch = rpc_kept(call);
    if (!batch) {
        size_t count = 0;
        for (size_t f = 0; f < received->n_unknown_fields; f++)
            count += is_request(&received->unknown_fields[f]);
        if (count > MAX_BATCH_REQUESTS) {
            rpc_fail(call, GRPC_STATUS_INVALID_ARGUMENT, "requests: %zu are more than %d", count, MAX_BATCH_REQUESTS);
            return;
        }
        batch = g_new0(Batch, 1);
        ARRAY_RESERVE(batch->reply, 1); /* an empty reply has bytes to point to as well */
        rpc_keep(call, batch, batch_free);
    }
    int64_t until = g_get_monotonic_time() + BATCH_TURN;
    while (batch->next_field < received->n_unknown_fields) {
        const ProtobufCMessageUnknownField *field = &received->unknown_fields[batch->next_field];
        if (is_request(field) && !add_result(context, worker_for(context, call), batch, field)) {
            rpc_defer(call);
            return;
        }
        batch->next_field++;
        if (g_get_monotonic_time() >= until) {
            rpc_continue(call);
            return;
        }
    }
    rpc_reply_packed(call, batch->reply.at, batch->reply.count);
}

static void describe(RpcCall *call, G_GNUC_UNUSED const ProtobufCMessage *received, void *context)
{
    Router *router = context;
    Wire *reply = &worker_for(router, call)->reply;
    for (size_t i = 0; i < router->holders.count; i++) {
        const UltraSnapshot *snapshot = holder_borrow(&router->holders.at[i]);
        if (snapshot) {
            reply_region(reply, snapshot);
            holder_give_back(&router->holders.at[i], snapshot);
        }
    }
    if (!reply->count) {
        rpc_fail(call, GRPC_STATUS_UNAVAILABLE, "the server has no snapshot yet");
        return;
    }
    reply_version(reply);
    rpc_reply_packed(call, reply->at, reply->count);
}

const RpcMethod router_methods[] = {
    {ROUTE_PATH, &ultra__v1__route_request__descriptor, .handler = route},
    {ROUTE_BATCH_PATH, &google__protobuf__empty__descriptor, route_batch, .takes_turns = true},
    {ROUTE_STREAM_PATH, &ultra__v1__route_request__descriptor, route_stream, .streams = true, .takes_turns = true,
     .listens = true},
    {DESCRIBE_PATH, &ultra__v1__describe_request__descriptor, .handler = describe},
    ANALYST_METHODS,
    {0},
};
