/* Gets at a call's request, which may have come compressed, as JSON, or both. Its limit holds for each of its forms. */
#pragma once

#include "common/rpc/call.h"
#include "common/rpc/decode.h"

size_t request_limit(const RpcMethod *method);

/* Of the request as it came. */
bool call_check_length(const RpcCall *call, Error *error);

/* A long request is decoded once, into memory that the call keeps. Any other goes in the arena. */
const void *call_decode(RpcCall *call, const ProtobufCMessageDescriptor *type, RpcArena *arena, Error *error);
