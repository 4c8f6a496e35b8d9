/* StopService's boards, trips and lines. Each takes its request's message, and appends a whole reply in the wire
 * format. */
#pragma once

#include "common/rpc/wire.h"
#include "common/stops/requests.h"
#include "snapshot/snapshot.h"

typedef bool StopAnswerer(Wire *wire, const UltraSnapshot *snapshot, const ProtobufCMessage *message, Error *error);

StopAnswerer answer_departures, answer_trip, answer_lines;
