/* A matrix borrows its snapshot for one turn at a time, so a caller who reads slowly holds back no swap. */
#include "query/analyst.h"

#include <stdatomic.h>

#include "common/analysis/answers.h"
#include "query/router.h"

/* Each may take some megabytes for as long as its caller likes. */
enum { MOST_OPEN_MATRICES = 64 };

static atomic_int open_matrices;

typedef struct {
    MatrixQuery query;
    MatrixJob *job;
    SnapshotHolder *holder;
} MatrixCall;

static void reply(RpcCall *call, const CallScope *scope)
{
    rpc_reply_packed(call, scope->reply->at, scope->reply->count);
}

static bool search_in(Holders holders, const StopQuery *query, Wire *wire, Error *error)
{
    ARRAY(const UltraSnapshot *) borrowed = {0};
    StopMatches matches = {0};
    bool has_any = false;
    for (size_t i = 0; i < holders.count; i++) {
        const UltraSnapshot *snapshot = holder_borrow(&holders.at[i]);
        ARRAY_PUSH(borrowed, snapshot);
        if (snapshot)
            stops_search(&snapshot->catalog, snapshot->region, query, &matches);
        has_any = has_any || snapshot;
    }
    answer_stops(wire, &matches);
    for (size_t i = 0; i < holders.count; i++)
        if (borrowed.at[i])
            holder_give_back(&holders.at[i], borrowed.at[i]);
    ARRAY_FREE(borrowed);
    ARRAY_FREE(matches);
    return has_any || FAIL(error, ULTRA_IO, "there is no snapshot yet");
}

/* The one that is named, or else all. */
static bool narrow(Holders *holders, const char *region, Error *error)
{
    if (*region)
        *holders = (Holders){region_named(*holders, region, error), 1};
    return holders->at != NULL;
}

void serve_search_stops(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    const Ultra__V1__SearchStopsRequest *message = (const Ultra__V1__SearchStopsRequest *)received;
    CallScope scope = router_scope(context, call);
    StopQuery query;
    Error error;
    if (stop_query_read(message, &query, &error) && narrow(&scope.holders, message->region, &error) &&
        search_in(scope.holders, &query, scope.reply, &error))
        reply(call, &scope);
    else
        rpc_fail_with(call, &error);
}

static bool knows_any(const UltraSnapshot *snapshot, const UltraPlace *places, size_t count)
{
    End end = {0};
    Error ignored;
    bool knows = false;
    for (size_t i = 0; i < count && !knows; i++)
        knows = end_find(&end, (EndScope){&snapshot->catalog, &snapshot->profiles.at[0].streets, false}, &places[i],
                         LEAVING, &ignored);
    end_fini(&end);
    return knows;
}

/* The holder has a snapshot, as it then always will. */
static SnapshotHolder *pick_region(Holders holders, const char *region, const UltraPlace *places, size_t count,
                                   Error *error)
{
    if (!narrow(&holders, region, error))
        return NULL;
    error_set(error, ULTRA_NOT_FOUND, "region: none knows %s", count > 1 ? "any of the rows' places" : "the place");
    for (SnapshotHolder *holder = holders.at; holder < holders.at + holders.count; holder++) {
        const UltraSnapshot *snapshot = holder_borrow(holder);
        if (!snapshot) {
            error_set(error, ULTRA_IO, "region %s has no snapshot yet", holder->region);
            continue;
        }
        bool fits = holders.count == 1 || knows_any(snapshot, places, count);
        holder_give_back(holder, snapshot);
        if (fits)
            return holder;
    }
    return NULL;
}

static bool isochrone_in(SnapshotHolder *holder, const CallScope *scope, const IsochroneQuery *query, Error *error)
{
    const UltraSnapshot *snapshot = holder_borrow(holder);
    bool ok = answer_isochrone(scope->reply, scope->binding, snapshot, query, error);
    holder_give_back(holder, snapshot);
    return ok;
}

void serve_isochrone(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    const Ultra__V1__IsochroneRequest *message = (const Ultra__V1__IsochroneRequest *)received;
    CallScope scope = router_scope(context, call);
    IsochroneQuery query;
    Error error;
    SnapshotHolder *holder = isochrone_query_read(message, &query, &error)
                                 ? pick_region(scope.holders, message->region, &query.place, 1, &error)
                                 : NULL;
    if (holder && isochrone_in(holder, &scope, &query, &error))
        reply(call, &scope);
    else
        rpc_fail_with(call, &error);
}

static void matrix_call_free(void *state)
{
    MatrixCall *matrix = state;
    g_clear_pointer(&matrix->job, matrix_job_free);
    matrix_query_fini(&matrix->query);
    g_free(matrix);
    open_matrices--;
}

/* NULL if the call has failed. */
static MatrixCall *begin_matrix(RpcCall *call, const Ultra__V1__MatrixRequest *message, Holders holders)
{
    MatrixCall *matrix = g_new0(MatrixCall, 1);
    rpc_keep(call, matrix, matrix_call_free);
    if (open_matrices++ >= MOST_OPEN_MATRICES) {
        rpc_fail(call, GRPC_STATUS_RESOURCE_EXHAUSTED, "the server has %d matrices open", MOST_OPEN_MATRICES);
        return NULL;
    }
    Error error;
    if (matrix_query_read(message, &matrix->query, &error))
        matrix->holder = pick_region(holders, message->region, matrix->query.rows.at, matrix->query.rows.count, &error);
    if (!matrix->holder) {
        rpc_fail_with(call, &error);
        return NULL;
    }
    matrix->job = matrix_job_new(&matrix->query);
    return matrix;
}

void serve_matrix(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    CallScope scope = router_scope(context, call);
    MatrixCall *matrix = rpc_kept(call);
    if (!matrix)
        matrix = begin_matrix(call, (const Ultra__V1__MatrixRequest *)received, scope.holders);
    if (!matrix)
        return;
    Error error;
    const UltraSnapshot *snapshot = holder_borrow(matrix->holder);
    MatrixStep step = answer_matrix_step(scope.reply, scope.binding, snapshot, matrix->job, &error);
    holder_give_back(matrix->holder, snapshot);
    if (step == MATRIX_HAS_ROW)
        reply(call, &scope);
    if (step == MATRIX_FAILED)
        rpc_fail_with(call, &error);
    else if (!matrix_job_is_done(matrix->job))
        rpc_continue(call);
}
