/* Server reflection, which lets tools such as grpcurl call us with no .proto files at hand.
 * Versions v1 and v1alpha have the same messages. */
#pragma once

#include "common/rpc/call.h"

RpcSchemas *schemas_new(void);
void schemas_free(RpcSchemas *schemas);

void reflection_serve(RpcCall *call);
