/* Reads a request in proto3's JSON form, with the kinds of field that the page's requests have. */
#pragma once

#include <protobuf-c/protobuf-c.h>

#include "base/error.h"

/* Returns the message, to be freed with protobuf_c_message_free_unpacked(message, NULL). An error names the field. */
ProtobufCMessage *message_from_json(const ProtobufCMessageDescriptor *type, const char *text, size_t length,
                                    Error *error);
