/* Stored text: strings end to end, each with its NUL, named by their offsets. */
#pragma once

#include "base/array.h"

typedef uint32_t TextId; /* 0 is the empty string */
typedef ARRAY(char) Texts;

/* Fills a Texts, and stores each distinct string once. */
typedef struct {
    Texts *texts;
    GHashTable *known;
} TextWriter;

void text_writer_init(TextWriter *writer, Texts *texts);
void text_writer_fini(TextWriter *writer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TextWriter, text_writer_fini)
TextId text_add(TextWriter *writer, const char *text);

/* Whether all strings are UTF-8 and ended; and then, whether `id` is the start of valid text. */
bool texts_are_valid(const Texts *texts);
bool text_id_is_valid(const Texts *texts, TextId id);

/* A copy that cannot steer a terminal: controls, direction marks and bad bytes become '?'. Free it with g_free. */
char *text_printable(const char *text);
