/* A row here is all that a method needs to be served. */
#include "query/methods.h"

#include "common/analysis/queries.h"
#include "common/router/request.h"
#include "common/stops/requests.h"
#include "google/protobuf/empty.pb-c.h"

const RpcMethod query_methods[] = {
    {ROUTE_PATH, &ultra__v1__route_request__descriptor, .handler = serve_route},
    {ROUTE_BATCH_PATH, &google__protobuf__empty__descriptor, serve_route_batch, .takes_turns = true},
    {ROUTE_STREAM_PATH, &ultra__v1__route_request__descriptor, serve_route_stream, .streams = true, .takes_turns = true,
     .listens = true},
    {DESCRIBE_PATH, &ultra__v1__describe_request__descriptor, .handler = serve_describe},
    {SEARCH_STOPS_PATH, &ultra__v1__search_stops_request__descriptor, .handler = serve_search_stops},
    {DEPARTURES_PATH, &ultra__v1__departures_request__descriptor, .handler = serve_departures},
    {TRIP_PATH, &ultra__v1__trip_request__descriptor, .handler = serve_trip},
    {LINES_PATH, &ultra__v1__lines_request__descriptor, .handler = serve_lines},
    {ISOCHRONE_PATH, &ultra__v1__isochrone_request__descriptor, .handler = serve_isochrone},
    {MATRIX_PATH, &ultra__v1__matrix_request__descriptor, serve_matrix, .streams = true, .takes_turns = true},
    {0},
};
