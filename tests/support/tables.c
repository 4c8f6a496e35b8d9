#include "support/tables.h"

#include <glib/gstdio.h>
#include <string.h>

#include "support/test.h"

Tables tables_write(const char *text)
{
    Tables tables = {g_dir_make_tmp("ultra-tables-XXXXXX", NULL)};
    assert_non_null(tables.folder);
    tables_add(&tables, text);
    return tables;
}

void tables_add(const Tables *tables, const char *text)
{
    g_auto(GStrv) files = g_regex_split_simple("^# ", text, G_REGEX_MULTILINE | G_REGEX_RAW, 0);
    for (char **file = files; *file; file++) {
        char *rows = strchr(*file, '\n');
        if (!rows)
            continue;
        *rows++ = '\0';
        tables_put(tables, *file, rows, strlen(rows));
    }
}

void tables_put(const Tables *tables, const char *name, const char *bytes, size_t count)
{
    g_autofree char *path = g_build_filename(tables->folder, name, NULL);
    assert_true(g_file_set_contents_full(path, bytes, (gssize)count, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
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
