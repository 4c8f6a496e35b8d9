/* The server's methods, and their handlers, which take a Router as their context. */
#pragma once

#include "common/rpc/server.h"

extern const RpcMethod query_methods[];

RpcHandler serve_route, serve_route_stream;                               /* route.c */
RpcHandler serve_route_batch;                                             /* batch.c */
RpcHandler serve_describe;                                                /* describe.c */
RpcHandler serve_search_stops, serve_departures, serve_trip, serve_lines; /* stops.c */
RpcHandler serve_isochrone, serve_matrix;                                 /* analysis.c */
