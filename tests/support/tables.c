#include "support/tables.h"

#include <glib/gstdio.h>
#include <stdio.h>
#include <string.h>

#include "support/test.h"

enum { MAX_NAME_BYTES = 40 };

Tables tables_write(const char *text)
{
    Tables tables = {g_dir_make_tmp("ultra-tables-XXXXXX", NULL)};
    assert_non_null(tables.folder);
    tables_add(&tables, text);
    return tables;
}

void tables_add(const Tables *tables, const char *text)
{
    tables_add_bytes(tables, text, strlen(text));
}

void tables_add_bytes(const Tables *tables, const char *bytes, size_t count)
{
    const char *end = bytes + count, *file = memmem(bytes, count, "# ", 2);
    while (file) {
        const char *rows = memchr(file, '\n', (size_t)(end - file));
        if (!rows)
            return;
        const char *next = memmem(rows, (size_t)(end - rows), "\n# ", 3);
        g_autofree char *name = g_strndup(file + 2, MIN((size_t)(rows - file) - 2, MAX_NAME_BYTES));
        if (*name && *name != '.')
            tables_put(tables, g_strdelimit(name, "/", '_'), rows + 1, (size_t)((next ? next + 1 : end) - rows - 1));
        file = next ? next + 1 : NULL;
    }
}

void tables_put(const Tables *tables, const char *name, const char *bytes, size_t count)
{
    g_autofree char *path = g_build_filename(tables->folder, name, NULL);
    FILE *file = fopen(path, "wbe");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, count, file), count);
    assert_int_equal(fclose(file), 0);
}

void tables_fini(Tables *tables)
{
    g_autoptr(GDir) listing = g_dir_open(tables->folder, 0, NULL);
    for (const char *name = g_dir_read_name(listing); name; name = g_dir_read_name(listing)) {
        g_autofree char *path = g_build_filename(tables->folder, name, NULL);
        g_remove(path);
    }
    g_rmdir(tables->folder);
    g_clear_pointer(&tables->folder, g_free);
}
