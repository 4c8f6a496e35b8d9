#include "import/gtfs/loader.h"

#include <string.h>

#include "import/gtfs/columns.h"
#include "import/limits.h"

const char *loader_file(Loader *loader, const char *table)
{
    g_autofree char *file = g_strconcat(loader->name, *loader->name ? "/" : "", table, NULL);
    return g_string_chunk_insert_const(loader->strings, file);
}

Reading loader_reading(Loader *loader, const Table *table, void *context)
{
    return (Reading){.file = loader_file(loader, table->name),
                     .context = context,
                     .report = loader->report,
                     .error = loader->error,
                     .known = gtfs_columns(table->name)};
}

bool loader_read(Loader *loader, const Table *table, void *context)
{
    Reading reading = loader_reading(loader, table, context);
    return table_read(table, loader->source, &reading);
}

const char *loader_keep(Loader *loader, const char *text)
{
    if (!*text)
        return "";
    loader->region->text_bytes += strlen(text) + 1;
    return g_string_chunk_insert(loader->strings, text);
}

bool loader_key(Loader *loader, const Row *row, size_t column, Key *key)
{
    *key = (Key){loader_keep(loader, row->fields[column]), row->line};
    loader->region->text_bytes += strlen(loader->name) + BYTES_PER_ID;
    return loader->region->text_bytes <= MAX_TEXT_BYTES ||
           ROW_FAIL(row, ULTRA_TOO_LARGE, "ids and names are past the limit of %d MiB", MAX_TEXT_MIB);
}

TextId loader_text(Loader *loader, const char *text)
{
    return text_add(&loader->region->texts, text);
}

TextId loader_id(Loader *loader, const char *id)
{
    g_autofree char *scoped = g_strconcat(loader->name, *loader->name ? ":" : "", id, NULL);
    return loader_text(loader, scoped);
}

static int compare_keys(const void *one, const void *other)
{
    const Key *a = one, *b = other;
    int order = strcmp(a->id, b->id);
    return order ? order : COMPARE(a->line, b->line);
}

size_t loader_sort(Loader *loader, const char *table, void *rows, size_t count, size_t row_size)
{
    if (!count)
        return 0;
    qsort(rows, count, row_size, compare_keys);
    const char *file = loader_file(loader, table);
    size_t kept = 1;
    for (size_t i = 1; i < count; i++) {
        const Key *key = (const Key *)((char *)rows + i * row_size);
        const Key *last = (const Key *)((char *)rows + (kept - 1) * row_size);
        if (strcmp(key->id, last->id) == 0)
            report_warn(loader->report, "duplicate_id", file, key->line, "\"%s\" is also on line %u, which is used",
                        key->id, last->line);
        else
            memmove((char *)rows + kept++ * row_size, key, row_size);
    }
    return kept;
}

LocationId loader_find_location(const Loader *loader, const Row *row, size_t column)
{
    LocationId location = ids_find(loader->locations, row->fields[column]);
    if (location == NO_ID)
        ROW_WARN(row, "unknown_stop", "%s \"%s\" is not in stops.txt; the row is not used", row->columns[column],
                 row->fields[column]);
    return location;
}
