/* gzip for whole messages, and for a stream whose reader gets each piece at once. */
#pragma once

#include "base/error.h"
#include "common/rpc/wire.h"

typedef enum { WRAPPED_AS_GZIP, WRAPPED_AS_ZLIB } Wrapping;

/* Appends to `out`, and does no more work than `most` bytes take. Past those the status is ULTRA_TOO_LARGE. */
bool gzip_inflate(Wire *out, const uint8_t *bytes, size_t size, Wrapping wrapping, size_t most, Error *error);

/* Appends to `out`, at the quickest level. */
void gzip_deflate(Wire *out, const uint8_t *bytes, size_t size);

typedef struct GzipStream GzipStream;

GzipStream *gzip_stream_new(void);
void gzip_stream_free(GzipStream *stream);

/* Appends all that a reader needs to get these bytes back. */
void gzip_stream_add(GzipStream *stream, Wire *out, const uint8_t *bytes, size_t size, bool is_last);
