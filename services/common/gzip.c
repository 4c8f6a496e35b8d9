/* libdeflate is several times as fast as zlib, but takes only whole buffers. */
#include "common/gzip.h"

#define ZLIB_CONST
#include <libdeflate.h>
#include <zlib.h>

struct GzipStream {
    z_stream state;
};

typedef struct libdeflate_decompressor Decompressor;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Decompressor, libdeflate_free_decompressor)

bool gzip_inflate(Wire *out, const uint8_t *bytes, size_t size, Wrapping wrapping, size_t most, Error *error)
{
    g_autoptr(Decompressor) decompressor = libdeflate_alloc_decompressor();
    size_t end = out->count + most, read = 0;
    ARRAY_RESERVE(*out, end + 1);
    while (read < size) { /* a gzip file may have several members */
        size_t taken, given;
        enum libdeflate_result result =
            (wrapping == WRAPPED_AS_GZIP ? libdeflate_gzip_decompress_ex : libdeflate_zlib_decompress_ex)(
                decompressor, bytes + read, size - read, out->at + out->count, end - out->count, &taken, &given);
        if (result == LIBDEFLATE_INSUFFICIENT_SPACE)
            return FAIL(error, ULTRA_TOO_LARGE, "the request inflates to more than %zu bytes", most);
        if (result != LIBDEFLATE_SUCCESS)
            return FAIL(error, ULTRA_INVALID, "the request is not the %s data that it says it is",
                        wrapping == WRAPPED_AS_GZIP ? "gzip" : "deflate");
        read += taken;
        out->count += given;
    }
    return true;
}

static void free_compressor(void *compressor)
{
    libdeflate_free_compressor(compressor);
}

void gzip_deflate(Wire *out, const uint8_t *bytes, size_t size)
{
    static GPrivate own = G_PRIVATE_INIT(free_compressor);
    if (!g_private_get(&own))
        g_private_set(&own, libdeflate_alloc_compressor(1));
    struct libdeflate_compressor *compressor = g_private_get(&own);
    size_t room = libdeflate_gzip_compress_bound(compressor, size);
    ARRAY_RESERVE(*out, out->count + room);
    out->count += libdeflate_gzip_compress(compressor, bytes, size, out->at + out->count, room);
}

GzipStream *gzip_stream_new(void)
{
    /* About 100 KiB, as a server may have a thousand streams open. */
    enum { WINDOW_BITS = 14, WITH_GZIP_HEADER = 16, MEMORY_LEVEL = 6 };
    GzipStream *stream = g_new0(GzipStream, 1);
    int result = deflateInit2(&stream->state, Z_BEST_SPEED, Z_DEFLATED, WINDOW_BITS + WITH_GZIP_HEADER, MEMORY_LEVEL,
                              Z_DEFAULT_STRATEGY);
    g_assert(result == Z_OK);
    return stream;
}

void gzip_stream_free(GzipStream *stream)
{
    deflateEnd(&stream->state);
    g_free(stream);
}

void gzip_stream_add(GzipStream *stream, Wire *out, const uint8_t *bytes, size_t size, bool is_last)
{
    enum { STEP = 16 << 10 };
    z_stream *state = &stream->state;
    state->next_in = bytes;
    state->avail_in = (uInt)size;
    do {
        ARRAY_RESERVE(*out, out->count + STEP);
        state->next_out = out->at + out->count;
        state->avail_out = STEP;
        deflate(state, is_last ? Z_FINISH : Z_SYNC_FLUSH);
        out->count += STEP - state->avail_out;
    } while (!state->avail_out);
}
