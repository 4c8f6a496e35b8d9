/* The handlers of ultra.v1.StopService and ultra.v1.AnalysisService. They take a Router as their context. */
#pragma once

#include "common/analysis/queries.h"
#include "common/rpc/server.h"

RpcHandler serve_search_stops, serve_isochrone, serve_matrix;

// clang-format off
#define ANALYST_METHODS \
    {SEARCH_STOPS_PATH, &ultra__v1__search_stops_request__descriptor, .handler = serve_search_stops}, \
    {ISOCHRONE_PATH, &ultra__v1__isochrone_request__descriptor, .handler = serve_isochrone}, \
    {MATRIX_PATH, &ultra__v1__matrix_request__descriptor, serve_matrix, .streams = true, .takes_turns = true}
// clang-format on
