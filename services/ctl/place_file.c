#include "ctl/place_file.h"

#include "common/analysis/queries.h"
#include "ctl/csv_text.h"
#include "import/text/field.h"

static bool read_place(void *context, const Row *row)
{
    enum { LAT, LON, STOP_ID, ID };
    PlaceFile *file = context;
    const char *const *fields = row->fields;
    if (file->places.count == MOST_MATRIX_PLACES)
        return ROW_FAIL(row, ULTRA_TOO_LARGE, "a matrix takes up to %d places a side", MOST_MATRIX_PLACES);
    ListedPlace listed = {.line = row->line};
    Point point = {0};
    if (*fields[STOP_ID])
        listed.place.stop_id = g_string_chunk_insert(file->texts, csv_plain_text(fields[STOP_ID]));
    else if (!*fields[LAT] || !*fields[LON])
        return ROW_FAIL(row, ULTRA_INVALID, "a place needs lat and lon, or stop_id");
    else if (!field_point(row, LAT, &point))
        return false;
    listed.place.position = position_of_point(point);
    g_autofree char *number = g_strdup_printf("%zu", file->places.count + 1);
    const char *id = *fields[ID] ? fields[ID] : *fields[STOP_ID] ? fields[STOP_ID] : number;
    listed.id = g_string_chunk_insert(file->texts, csv_plain_text(id));
    ARRAY_PUSH(file->places, listed);
    return true;
}

bool place_file_read(PlaceFile *file, Error *error)
{
    static const Table table = {"places.csv", {"lat", "lon", "stop_id", "id"}, 0, false, read_place};
    file->texts = g_string_chunk_new(MOST_MATRIX_PLACES);
    g_autoptr(Stream) stream = stream_open(file->path, error);
    if (!stream)
        return FAIL_IN(error, "%s", file->path);
    if (!table_read_stream(&table, stream, &(Reading){.file = file->path, .context = file, .error = error}))
        return false;
    for (size_t i = 0; i < file->places.count; i++)
        ARRAY_PUSH(file->messages, request_write_place(&file->places.at[i].message, &file->places.at[i].place));
    return file->places.count || FAIL(error, ULTRA_INVALID, "%s has no places", file->path);
}

void place_file_fini(PlaceFile *file)
{
    ARRAY_FREE(file->places);
    ARRAY_FREE(file->messages);
    g_clear_pointer(&file->texts, g_string_chunk_free);
}
