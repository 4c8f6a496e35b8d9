/* translations.txt: the names of stops, by record_id or by field_value. The older form of the table, with trans_id and
 * lang, translates every field that has a value. No journey depends on the table, so a fault in it is only a warning.
 */
#include <string.h>

#include "base/hash.h"
#include "import/gtfs/loader.h"
#include "import/limits.h"

enum { TRANSLATION, TABLE, FIELD, LANGUAGE, RECORD, VALUE, OLD_VALUE, OLD_LANGUAGE };

typedef struct {
    Key key; /* a stop's id, or its name */
    const char *language, *name;
} NameRow;

typedef ARRAY(NameRow) NameRows;

typedef struct {
    NameRows rows;
    GHashTable *first; /* a key -> its first row */
} Names;

typedef struct {
    Loader *loader;
    Names by_id, by_name;
} StopNames;

/* The rows of one key that are still to be used. */
typedef struct {
    const NameRow *at, *end;
} Cursor;

static bool read_translation(void *context, const Row *row)
{
    StopNames *names = context;
    Loader *loader = names->loader;
    const char *const *fields = row->fields;
    size_t key = *fields[OLD_VALUE] ? OLD_VALUE : *fields[RECORD] ? RECORD : VALUE;
    const char *language = fields[key == OLD_VALUE ? OLD_LANGUAGE : LANGUAGE];
    if (key != OLD_VALUE && g_ascii_strcasecmp(fields[FIELD], "stop_name") == 0 &&
        g_ascii_strcasecmp(fields[TABLE], "stops") != 0)
        ROW_WARN(row, "translation_not_used", "table_name is \"%.80s\", but stop_name is a field of stops",
                 fields[TABLE]);
    if (key != OLD_VALUE &&
        (g_ascii_strcasecmp(fields[TABLE], "stops") != 0 || g_ascii_strcasecmp(fields[FIELD], "stop_name") != 0))
        return true;
    if (!*language || !*fields[TRANSLATION] || !*fields[key]) {
        ROW_WARN(row, "translation_not_used", "it needs a language, a translation, and a record_id or field_value");
        return true;
    }
    if (key == RECORD && loader_find_location(loader, row, RECORD) == NO_ID)
        return true;
    NameRow read = {.language = loader_keep(loader, language), .name = loader_keep(loader, fields[TRANSLATION])};
    if (!loader_key(loader, row, key, &read.key))
        return false;
    NameRows *rows = key == RECORD ? &names->by_id.rows : &names->by_name.rows;
    ARRAY_PUSH(*rows, read);
    return true;
}

static int compare_rows(const void *one, const void *other)
{
    const NameRow *a = one, *b = other;
    int order = strcmp(a->key.id, b->key.id);
    order = order ? order : g_ascii_strcasecmp(a->language, b->language);
    return order ? order : COMPARE(a->key.line, b->key.line);
}

/* Keeps the first row of each key and language. */
static void index_names(Loader *loader, Names *names)
{
    const char *file = loader_file(loader, "translations.txt");
    NameRow *rows = names->rows.at;
    ARRAY_SORT(names->rows, compare_rows);
    size_t kept = 0, first = 0;
    for (size_t i = 0; i < names->rows.count; i++) {
        if (!kept || !g_str_equal(rows[i].key.id, rows[first].key.id)) {
            ids_put(names->first, rows[i].key.id, first = kept);
            rows[kept++] = rows[i];
        } else if (g_ascii_strcasecmp(rows[i].language, rows[kept - 1].language) == 0) {
            if (!g_str_equal(rows[i].name, rows[kept - 1].name))
                report_warn(loader->report, "translation_not_used", file, rows[i].key.line,
                            "\"%s\" has another name in this language on line %u, which is used", rows[i].key.id,
                            rows[kept - 1].key.line);
        } else if (kept - first == MAX_LANGUAGES) {
            report_warn(loader->report, "translation_not_used", file, rows[i].key.line,
                        "\"%s\" is past the limit of %d languages", rows[i].key.id, MAX_LANGUAGES);
        } else {
            rows[kept++] = rows[i];
        }
    }
    names->rows.count = kept;
}

static Cursor rows_of(const Names *names, const char *key)
{
    uint32_t first = ids_find(names->first, key);
    if (first == NO_ID)
        return (Cursor){0};
    Cursor cursor = {names->rows.at + first, names->rows.at + first};
    while (cursor.end < names->rows.at + names->rows.count && g_str_equal(cursor.end->key.id, key))
        cursor.end++;
    return cursor;
}

/* In each language, the row for the stop's id outranks the one for its name. */
static void translate(void *id, G_GNUC_UNUSED void *value, void *context)
{
    StopNames *names = context;
    Loader *loader = names->loader;
    const Location *location = region_location(loader->region, ids_find(loader->locations, id));
    Cursor own = rows_of(&names->by_id, id),
           shared = rows_of(&names->by_name, catalog_text(loader->catalog, location->name));
    while (own.at != own.end || shared.at != shared.end) {
        int order = own.at == own.end         ? 1
                    : shared.at == shared.end ? -1
                                              : g_ascii_strcasecmp(own.at->language, shared.at->language);
        const NameRow *row = order <= 0 ? own.at++ : shared.at++;
        if (order == 0)
            shared.at++;
        TextId language = loader_text(loader, row->language);
        details_add_translation(&loader->region->details, location->id, language, loader_text(loader, row->name));
    }
}

bool load_translations(Loader *loader)
{
    static const Table table = {
        "translations.txt",
        {"translation", "table_name", "field_name", "language", "record_id", "field_value", "trans_id", "lang"},
        1,
        true,
        read_translation};
    g_autoptr(GHashTable) by_id = g_hash_table_new(hash_text, g_str_equal);
    g_autoptr(GHashTable) by_name = g_hash_table_new(hash_text, g_str_equal);
    StopNames names = {loader, {.first = by_id}, {.first = by_name}};
    Reading reading = loader_reading(loader, &table, &names);
    reading.bad_row_code = "translation_not_used";
    bool loaded = table_read(&table, loader->source, &reading);
    if (!loaded && loader->error->status == ULTRA_INVALID) {
        report_warn(loader->report, "translation_not_used", reading.file, 0, "the rest of the file is not read: %s",
                    loader->error->message);
        loaded = true;
    }
    if (loaded) {
        index_names(loader, &names.by_id);
        index_names(loader, &names.by_name);
        g_hash_table_foreach(loader->locations, translate, &names);
    }
    ARRAY_FREE(names.by_id.rows);
    ARRAY_FREE(names.by_name.rows);
    return loaded;
}
