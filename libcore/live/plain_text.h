/* A feed's text, made fit to show. */
#pragma once

#include <glib.h>

/* Valid UTF-8 of at most `most_bytes`, with no controls but line breaks and no space at its ends. Bytes that are not
 * UTF-8 are read as Latin-1. Takes NULL as empty. Free the result with g_free. */
char *text_mended(const char *text, size_t most_bytes);

/* The same for a text that may be HTML: its tags go, and its entities become their characters. */
char *text_without_markup(const char *text, size_t most_bytes);
