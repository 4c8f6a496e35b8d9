/* For hash tables whose keys come from a feed. GLib's own functions give one value to whole families of keys, such as
 * all that are made of "Ab" and "BA", and a table of those takes quadratic time. */
#pragma once

#include <glib.h>

guint hash_text(const void *text);

/* Takes a GBytes. */
guint hash_bytes(const void *bytes);
