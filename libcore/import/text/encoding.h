/* From the encodings that tables are saved in to UTF-8. UTF-16 and UTF-32 are known from a file's first bytes and
 * converted as it is read. Windows-1252 cannot be known in advance, so it is converted field by field. */
#pragma once

#include "import/text/source.h"

enum { DECODER_BYTES = 32 << 10, DECODED_BYTES = 2 * DECODER_BYTES };

typedef struct {
    Stream *stream;
    GIConv wide; /* NULL unless the file is UTF-16 or UTF-32 */
    bool started, ended;
    size_t held; /* bytes of `raw` that are not converted yet */
    char raw[DECODER_BYTES];
} Decoder;

/* A decoder starts zeroed, with its stream. Writes the next DECODED_BYTES or fewer, with no byte-order mark. */
bool decoder_read(Decoder *decoder, char *text, size_t *count, Error *error);
void decoder_fini(Decoder *decoder);

/* Takes a field that is not UTF-8, or only in part. NULL if the rest does not look like Windows-1252 either. Free it
 * with g_free. */
char *encoding_repair(const char *field);
