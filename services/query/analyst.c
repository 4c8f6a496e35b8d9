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
    Shard *shard;
} MatrixCall;

static void reply(RpcCall *call, const Desk *desk)
{
    rpc_reply_packed(call, desk->reply->at, desk->reply->count);
}

static bool search_in(Shards shards, const StopQuery *query, Wire *wire, Error *error)
{
    ARRAY(const UltraSnapshot *) borrowed = {0};
    StopMatches matches = {0};
    bool has_any = false;
    for (size_t i = 0; i < shards.count; i++) {
        const UltraSnapshot *snapshot = shard_borrow(&shards.at[i]);
        ARRAY_PUSH(borrowed, snapshot);
        if (snapshot)
            stops_search(&snapshot->catalog, snapshot->region, query, &matches);
        has_any = has_any || snapshot;
    }
    answer_stops(wire, &matches);
    for (size_t i = 0; i < shards.count; i++)
        if (borrowed.at[i])
            shard_give_back(&shards.at[i], borrowed.at[i]);
    ARRAY_FREE(borrowed);
    ARRAY_FREE(matches);
    return has_any || FAIL(error, ULTRA_IO, "there is no snapshot yet");
}

/* The one that is named, or else all. */
static bool narrow(Shards *shards, const char *region, Error *error)
{
    if (*region)
        *shards = (Shards){region_named(*shards, region, error), 1};
    return shards->at != NULL;
}

void serve_search_stops(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    const Ultra__V1__SearchStopsRequest *message = (const Ultra__V1__SearchStopsRequest *)received;
    Desk desk = router_desk(context, call);
    StopQuery query;
    Error error;
    if (stop_query_read(message, &query, &error) && narrow(&desk.shards, message->region, &error) &&
        search_in(desk.shards, &query, desk.reply, &error))
        reply(call, &desk);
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

/* The shard has a snapshot, as it then always will. */
static Shard *pick_region(Shards shards, const char *region, const UltraPlace *places, size_t count, Error *error)
{
    if (!narrow(&shards, region, error))
        return NULL;
    error_set(error, ULTRA_NOT_FOUND, "region: none knows %s", count > 1 ? "any of the rows' places" : "the place");
    for (Shard *shard = shards.at; shard < shards.at + shards.count; shard++) {
        const UltraSnapshot *snapshot = shard_borrow(shard);
        if (!snapshot) {
            error_set(error, ULTRA_IO, "region %s has no snapshot yet", shard->region);
            continue;
        }
        bool fits = shards.count == 1 || knows_any(snapshot, places, count);
        shard_give_back(shard, snapshot);
        if (fits)
            return shard;
    }
    return NULL;
}

static bool isochrone_in(Shard *shard, const Desk *desk, const IsochroneQuery *query, Error *error)
{
    const UltraSnapshot *snapshot = shard_borrow(shard);
    bool ok = answer_isochrone(desk->reply, desk->binding, snapshot, query, error);
    shard_give_back(shard, snapshot);
    return ok;
}

void serve_isochrone(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    const Ultra__V1__IsochroneRequest *message = (const Ultra__V1__IsochroneRequest *)received;
    Desk desk = router_desk(context, call);
    IsochroneQuery query;
    Error error;
    Shard *shard = isochrone_query_read(message, &query, &error)
                       ? pick_region(desk.shards, message->region, &query.place, 1, &error)
                       : NULL;
    if (shard && isochrone_in(shard, &desk, &query, &error))
        reply(call, &desk);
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
static MatrixCall *begin_matrix(RpcCall *call, const Ultra__V1__MatrixRequest *message, Shards shards)
{
    MatrixCall *matrix = g_new0(MatrixCall, 1);
    rpc_keep(call, matrix, matrix_call_free);
    if (open_matrices++ >= MOST_OPEN_MATRICES) {
        rpc_fail(call, GRPC_STATUS_RESOURCE_EXHAUSTED, "the server has %d matrices open", MOST_OPEN_MATRICES);
        return NULL;
    }
    Error error;
    if (matrix_query_read(message, &matrix->query, &error))
        matrix->shard = pick_region(shards, message->region, matrix->query.rows.at, matrix->query.rows.count, &error);
    if (!matrix->shard) {
        rpc_fail_with(call, &error);
        return NULL;
    }
    matrix->job = matrix_job_new(&matrix->query);
    return matrix;
}

void serve_matrix(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    Desk desk = router_desk(context, call);
    MatrixCall *matrix = rpc_kept(call);
    if (!matrix)
        matrix = begin_matrix(call, (const Ultra__V1__MatrixRequest *)received, desk.shards);
    if (!matrix)
        return;
    Error error;
    const UltraSnapshot *snapshot = shard_borrow(matrix->shard);
    MatrixStep step = answer_matrix_step(desk.reply, desk.binding, snapshot, matrix->job, &error);
    shard_give_back(matrix->shard, snapshot);
    if (step == MATRIX_HAS_ROW)
        reply(call, &desk);
    if (step == MATRIX_FAILED)
        rpc_fail_with(call, &error);
    else if (!matrix_job_is_done(matrix->job))
        rpc_continue(call);
}
