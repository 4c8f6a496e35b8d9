/* Any message in proto3's JSON form. */
#pragma once

#include <protobuf-c/protobuf-c.h>

/* Prints it to stdout. Zeros and empty lists are written out; empty texts are left away. */
void rpc_print_json(const ProtobufCMessage *message);
