/* The handlers of ultra.v1.AnalysisService. A matrix borrows its snapshot for one turn at a time, so a caller who reads
 * slowly holds back no swap. */
#include <stdatomic.h>

#include "common/analysis/answers.h"
#include "query/methods.h"
#include "query/regions.h"
#include "query/router.h"

/* Each may take some megabytes for as long as its caller likes. */
enum { MOST_OPEN_MATRICES = 64 };

static atomic_int open_matrices;

typedef struct {
    MatrixQuery query;
    MatrixJob *job;
    SnapshotHolder *holder;
    SnapshotId snapshot_id;
    UltraSnapshot *live; /* that snapshot with the overlay that it had at first; NULL if it had none */
} MatrixCall;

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
                                 ? region_for_places(scope.holders, message->region, &query.place, 1, &error)
                                 : NULL;
    if (holder && isochrone_in(holder, &scope, &query, &error))
        scope_reply(call, &scope);
    else
        rpc_fail_with(call, &error);
}

static void matrix_call_free(void *state)
{
    MatrixCall *matrix = state;
    g_clear_pointer(&matrix->job, matrix_job_free);
    matrix_query_fini(&matrix->query);
    ultra_snapshot_close(matrix->live);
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
        matrix->holder =
            region_for_places(holders, message->region, matrix->query.rows.at, matrix->query.rows.count, &error);
    if (!matrix->holder) {
        rpc_fail_with(call, &error);
        return NULL;
    }
    matrix->job = matrix_job_new(&matrix->query);
    return matrix;
}

/* Overlays come and go within one matrix, whose rows should agree with each other. */
static const UltraSnapshot *with_first_overlay(MatrixCall *matrix, const UltraSnapshot *snapshot)
{
    if (!g_str_equal(matrix->snapshot_id.hex, snapshot->id)) {
        memcpy(matrix->snapshot_id.hex, snapshot->id, sizeof snapshot->id);
        ultra_snapshot_close(matrix->live);
        matrix->live = snapshot->live ? snapshot_share(snapshot) : NULL;
    }
    return matrix->live ? matrix->live : snapshot_for(snapshot, true);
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
    MatrixStep step =
        answer_matrix_step(scope.reply, scope.binding, with_first_overlay(matrix, snapshot), matrix->job, &error);
    holder_give_back(matrix->holder, snapshot);
    if (step == MATRIX_HAS_ROW)
        scope_reply(call, &scope);
    if (step == MATRIX_FAILED)
        rpc_fail_with(call, &error);
    else if (!matrix_job_is_done(matrix->job))
        rpc_continue(call);
}
