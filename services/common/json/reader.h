/* From proto3's JSON form to the wire format, for any message of the API. */
#pragma once

#include "base/error.h"
#include "common/json/api.h"
#include "common/rpc/wire.h"

/* Appends the message to `wire`. A field that the type lacks is an error, which like any other starts with the path, as
 * in "via[1].place.stopId: ...". */
bool json_read_message(Wire *wire, const ApiMessage *type, const void *text, size_t length, Error *error);

/* Takes both alphabets, with or without padding. NULL if the text is neither. The caller frees the bytes. */
uint8_t *base64_decode(const char *text, size_t *size);
