/* From the wire format to proto3's JSON form, for any message of the API. */
#pragma once

#include "common/json/api.h"
#include "common/rpc/wire.h"

/* Appends one line of JSON with no line end. Fields come by rising number. Zeros and empty lists are written out; empty
 * texts, and fields that the type lacks, are left away. False if the bytes are no such message. */
bool json_write_message(Wire *out, const ApiMessage *type, const uint8_t *bytes, size_t size);

/* Appends the text in quotes. What is not UTF-8 is replaced. */
void json_write_text(Wire *out, const char *text, size_t length);

/* The same as json_write_message, for one of protobuf-c's. */
bool json_write_unpacked(Wire *out, const ProtobufCMessage *message);
