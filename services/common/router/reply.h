/* RouterService's replies, appended to a buffer in the wire format. */
#pragma once

#include "common/rpc/wire.h"
#include "snapshot/snapshot.h"

/* A whole RouteResponse. */
void reply_route(Wire *wire, const UltraSnapshot *snapshot, const UltraRequest *request, const UltraAnswer *answer);

/* A DescribeResponse is its regions, and then the version. */
void reply_region(Wire *wire, const UltraSnapshot *snapshot);
void reply_version(Wire *wire);
