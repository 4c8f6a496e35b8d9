/* The handlers of ultra.v1.StopService. */
#include "common/analysis/answers.h"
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
