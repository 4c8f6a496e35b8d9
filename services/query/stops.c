/* The handlers of ultra.v1.StopService. */
#include "common/analysis/answers.h"
#include "common/stops/replies.h"
#include "query/methods.h"
#include "query/regions.h"
#include "query/router.h"

static bool search_in(Holders holders, const StopQuery *query, Wire *wire, Error *error)
{
    ARRAY(const UltraSnapshot *) borrowed = {0};
    StopMatches matches = {0};
    bool has_any = false;
    for (size_t i = 0; i < holders.count; i++) {
        const UltraSnapshot *snapshot = holder_borrow(&holders.at[i]);
        ARRAY_PUSH(borrowed, snapshot);
        if (snapshot)
            stops_search(snapshot, query, &matches);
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

void serve_search_stops(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    const Ultra__V1__SearchStopsRequest *message = (const Ultra__V1__SearchStopsRequest *)received;
    CallScope scope = router_scope(context, call);
    StopQuery query;
    Error error;
    if (stop_query_read(message, &query, &error) && regions_narrow(&scope.holders, message->region, &error) &&
        search_in(scope.holders, &query, scope.reply, &error))
        scope_reply(call, &scope);
    else
        rpc_fail_with(call, &error);
}

/* What a request is about, which picks its region if it names none. */
typedef struct {
    const char *region;
    const char *field, *id;
    uint32_t (*find)(const Catalog *catalog, const char *id);
} Subject;

static bool answer_about(Subject subject, CallScope *scope, StopAnswerer *answer, const ProtobufCMessage *message,
                         Error *error)
{
    if (!regions_narrow(&scope->holders, subject.region, error))
        return false;
    Holders holders = scope->holders;
    error_set(error, ULTRA_NOT_FOUND, "%s: no region knows \"%.200s\"", subject.field, subject.id);
    for (SnapshotHolder *holder = holders.at; holder < holders.at + holders.count; holder++) {
        const UltraSnapshot *snapshot = holder_borrow(holder);
        if (!snapshot) {
            error_set(error, ULTRA_IO, "region %s has no snapshot yet", holder->region);
            continue;
        }
        bool fits = holders.count == 1 || !*subject.id || subject.find(&snapshot->catalog, subject.id) != NO_ID;
        bool ok = fits && answer(scope->reply, snapshot, message, error);
        holder_give_back(holder, snapshot);
        if (fits)
            return ok;
    }
    return false;
}

static void serve_about(Subject subject, RpcCall *call, StopAnswerer *answer, const ProtobufCMessage *message,
                        Router *router)
{
    CallScope scope = router_scope(router, call);
    Error error;
    if (answer_about(subject, &scope, answer, message, &error))
        scope_reply(call, &scope);
    else
        rpc_fail_with(call, &error);
}

void serve_departures(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    const Ultra__V1__DeparturesRequest *message = (const Ultra__V1__DeparturesRequest *)received;
    Subject stop = {message->region, "stop_id", message->stop_id, catalog_find};
    serve_about(stop, call, answer_departures, received, context);
}

void serve_trip(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    const Ultra__V1__TripRequest *message = (const Ultra__V1__TripRequest *)received;
    Subject trip = {message->region, "trip_id", message->trip_id, catalog_find_trip};
    serve_about(trip, call, answer_trip, received, context);
}

void serve_lines(RpcCall *call, const ProtobufCMessage *received, void *context)
{
    const Ultra__V1__LinesRequest *message = (const Ultra__V1__LinesRequest *)received;
    Subject stop = {message->region, "stop_id", message->stop_id, catalog_find};
    serve_about(stop, call, answer_lines, received, context);
}
