/* One journey request of a stream or a batch. */
#pragma once

#include "query/router.h"

/* Makes the worker's reply a RouteResult. If there is no message, `bad_request` says why. False if the worker gave
 * up. */
bool route_write_result(Router *router, Worker *worker, const void *message, const Error *bad_request);
