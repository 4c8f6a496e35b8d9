/* Any message in proto3's JSON form. */
#pragma once

#include <jansson.h>
#include <protobuf-c/protobuf-c.h>

json_t *rpc_json(const ProtobufCMessage *message);

/* Prints it to stdout. Zeros and empty lists are written out; empty texts are left away. */
void rpc_print_json(const ProtobufCMessage *message);
