/* Tables written inline in a test, as files in a temporary folder. A line "# name" starts a file, and a later file
 * replaces an earlier one of the same name. */
#pragma once

#include <glib.h>

typedef struct {
    char *folder;
} Tables;

Tables tables_write(const char *text);
void tables_add(const Tables *tables, const char *text);
void tables_add_bytes(const Tables *tables, const char *bytes, size_t count);
void tables_put(const Tables *tables, const char *name, const char *bytes, size_t count);

/* Removes the folder. */
void tables_fini(Tables *tables);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Tables, tables_fini)
