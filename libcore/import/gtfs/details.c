#include "import/gtfs/details.h"

#include <string.h>

#include "base/hash.h"

static GHashTable *new_lists(void)
{
    return g_hash_table_new_full(hash_bytes, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
}

void details_writer_init(DetailsWriter *writer, Catalog *catalog)
{
    *writer = (DetailsWriter){.catalog = catalog, .known_sequences = new_lists(), .known_notes = new_lists()};
}

void details_writer_fini(DetailsWriter *writer)
{
    ARRAY_FREE(writer->sequences);
    ARRAY_FREE(writer->notes);
    ARRAY_FREE(writer->stop_codes);
    g_hash_table_unref(writer->known_sequences);
    g_hash_table_unref(writer->known_notes);
}

void details_add_call(DetailsWriter *writer, uint32_t sequence, CallNote note)
{
    ARRAY_PUSH(writer->sequences, sequence);
    ARRAY_PUSH(writer->notes, note);
}

/* Where an equal list starts, or `end` if this one is the first of its kind. */
static uint32_t place_list(GHashTable *known, const void *items, size_t bytes, size_t end)
{
    g_autoptr(GBytes) list = g_bytes_new(items, bytes);
    void *first;
    if (g_hash_table_lookup_extended(known, list, NULL, &first))
        return GPOINTER_TO_UINT(first);
    g_hash_table_insert(known, g_bytes_ref(list), GSIZE_TO_POINTER(end));
    return (uint32_t)end;
}

static bool says_nothing(const CallNote *notes, size_t count)
{
    while (count && !notes->headsign && !notes->pickup && !notes->drop_off)
        notes++, count--;
    return !count;
}

void details_add_trip(DetailsWriter *writer, TripDetails trip)
{
    Details *details = &writer->catalog->details;
    size_t count = writer->sequences.count;
    trip.first_sequence =
        place_list(writer->known_sequences, writer->sequences.at, count * sizeof(uint32_t), details->sequences.count);
    if (trip.first_sequence == details->sequences.count)
        for (size_t i = 0; i < count; i++)
            ARRAY_PUSH(details->sequences, writer->sequences.at[i]);
    trip.first_note =
        says_nothing(writer->notes.at, count)
            ? NO_ID
            : place_list(writer->known_notes, writer->notes.at, count * sizeof(CallNote), details->notes.count);
    if (trip.first_note == details->notes.count)
        for (size_t i = 0; i < count; i++)
            ARRAY_PUSH(details->notes, writer->notes.at[i]);
    ARRAY_PUSH(details->trips, trip);
    writer->sequences.count = writer->notes.count = 0;
}

void details_add_translation(DetailsWriter *writer, TextId id, TextId language, TextId name)
{
    ARRAY_PUSH(writer->catalog->details.translations, (Translation){id, language, name});
}

static int compare_translations(const void *one, const void *other, G_GNUC_UNUSED void *context)
{
    return COMPARE(((const Translation *)one)->location, ((const Translation *)other)->location);
}

static LocationId location_with_id(const Catalog *catalog, TextId id)
{
    return catalog_find(catalog, catalog_text(catalog, id));
}

void details_finish(DetailsWriter *writer)
{
    Catalog *catalog = writer->catalog;
    Details *details = &catalog->details;
    if (writer->stop_codes.count) {
        ARRAY_RESIZE(details->stop_codes, catalog->locations.count);
        TextId *codes = details->stop_codes.at;
        for (size_t i = 0; i < writer->stop_codes.count; i++)
            codes[location_with_id(catalog, writer->stop_codes.at[i].id)] = writer->stop_codes.at[i].code;
        for (StopId stop = catalog->first_seat; stop < catalog->stop_count; stop++)
            codes[stop] = codes[catalog_real_stop(catalog, stop)];
    }
    for (size_t i = 0; i < details->translations.count; i++)
        details->translations.at[i].location = location_with_id(catalog, details->translations.at[i].location);
    /* This sort is stable, so the languages stay in order. */
    g_qsort_with_data(details->translations.at, (int)details->translations.count, sizeof(Translation),
                      compare_translations, NULL);
}
