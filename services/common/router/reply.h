/* RouterService's replies, appended to a buffer in the wire format. */
#pragma once

#include "common/rpc/wire.h"
#include "snapshot/snapshot.h"

/* A whole RouteResponse. */
void reply_route(Wire *wire, const UltraSnapshot *snapshot, const UltraAnswer *answer);

/* A whole RouteResult is this, or a RouteResponse in the field ROUTE_RESULT__RESPONSE. */
void reply_failure(Wire *wire, int code, const char *message);

void reply_alert(Wire *wire, unsigned field, const UltraAlert *alert);

/* A DescribeResponse is its regions, and then the version. */
void reply_region(Wire *wire, const UltraSnapshot *snapshot, int64_t now);
void reply_version(Wire *wire);
