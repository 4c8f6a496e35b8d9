/* Requests are checked here first, so that one that is too long for a server is told which limit it is past. */
#include "ctl/analysis_calls.h"

#include "common/analysis/answers.h"
#include "common/stops/replies.h"

static char *region_of(const Answerer *answerer)
{
    return (char *)(answerer->region ? answerer->region : "");
}

StopsResponse *answerer_search_stops(Answerer *answerer, Ultra__V1__SearchStopsRequest *request, Error *error)
{
    const ProtobufCMessageDescriptor *type = &ultra__v1__search_stops_response__descriptor;
    request->region = region_of(answerer);
    StopQuery query;
    if (!stop_query_read(request, &query, error))
        return NULL;
    if (answerer->client)
        return answerer_call(answerer, (RpcRequest){SEARCH_STOPS_PATH, &request->base, .reply = type}, error);
    StopMatches matches = {0};
    stops_search(answerer->snapshot, &query, &matches);
    Wire wire = {0};
    answer_stops(&wire, &matches);
    ARRAY_FREE(matches);
    return response_of_wire(&wire, type);
}

static void *ask_about_stop(Answerer *answerer, RpcRequest call, StopAnswerer *answer, Error *error)
{
    if (answerer->client)
        return answerer_call(answerer, call, error);
    Wire wire = {0};
    if (answer(&wire, answerer->snapshot, call.message, error))
        return response_of_wire(&wire, call.reply);
    ARRAY_FREE(wire);
    return NULL;
}

DeparturesResponse *answerer_departures(Answerer *answerer, Ultra__V1__DeparturesRequest *request, Error *error)
{
    request->region = region_of(answerer);
    RpcRequest call = {DEPARTURES_PATH, &request->base, .reply = &ultra__v1__departures_response__descriptor};
    return ask_about_stop(answerer, call, answer_departures, error);
}

TripResponse *answerer_trip(Answerer *answerer, Ultra__V1__TripRequest *request, Error *error)
{
    request->region = region_of(answerer);
    RpcRequest call = {TRIP_PATH, &request->base, .reply = &ultra__v1__trip_response__descriptor};
    return ask_about_stop(answerer, call, answer_trip, error);
}

LinesResponse *answerer_lines(Answerer *answerer, Ultra__V1__LinesRequest *request, Error *error)
{
    request->region = region_of(answerer);
    RpcRequest call = {LINES_PATH, &request->base, .reply = &ultra__v1__lines_response__descriptor};
    return ask_about_stop(answerer, call, answer_lines, error);
}

IsochroneResponse *answerer_isochrone(Answerer *answerer, Ultra__V1__IsochroneRequest *request, Error *error)
{
    const ProtobufCMessageDescriptor *type = &ultra__v1__isochrone_response__descriptor;
    request->region = region_of(answerer);
    IsochroneQuery query;
    if (!isochrone_query_read(request, &query, error))
        return NULL;
    if (answerer->client)
        return answerer_call(answerer, (RpcRequest){ISOCHRONE_PATH, &request->base, .reply = type}, error);
    Wire wire = {0};
    bool ok = answer_isochrone(&wire, planner_binding(answerer->planner), answerer->snapshot, &query, error);
    return ok ? response_of_wire(&wire, type) : NULL;
}

bool answerer_matrix(Answerer *answerer, Ultra__V1__MatrixRequest *request, RpcReceiver *receive, void *context,
                     Error *error)
{
    const ProtobufCMessageDescriptor *type = &ultra__v1__matrix_response__descriptor;
    request->region = region_of(answerer);
    g_auto(MatrixQuery) query = {0};
    if (!matrix_query_read(request, &query, error))
        return false;
    if (answerer->client) {
        RpcRequest call = {MATRIX_PATH, &request->base, type, answerer->timeout};
        return rpc_client_stream(answerer->client, &call, receive, context, error) ||
               FAIL_IN(error, "%s", answerer->server);
    }
    MatrixJob *job = matrix_job_new(&query);
    MatrixStep step = MATRIX_WORKING;
    while (step != MATRIX_FAILED && !matrix_job_is_done(job)) {
        Wire wire = {0};
        step = answer_matrix_step(&wire, planner_binding(answerer->planner), answerer->snapshot, job, error);
        if (step == MATRIX_HAS_ROW) {
            g_autoptr(MatrixResponse) row = response_of_wire(&wire, type);
            receive(&row->base, context);
        }
    }
    matrix_job_free(job);
    return step != MATRIX_FAILED;
}
