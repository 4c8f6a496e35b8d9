#include "live/live_catalog.h"

#include "base/hash.h"
#include "live/plain_text.h"

enum { MAX_NAME_BYTES = 512 };

static const Schema growing_details = SCHEMA(ARRAY_FIELD(Details, trips), ARRAY_FIELD(Details, sequences));
static const Schema growing_operations = SCHEMA(ARRAY_FIELD(Operations, duties));
static const Schema growing =
    SCHEMA(ARRAY_FIELD(Catalog, texts), ARRAY_FIELD(Catalog, lines), ARRAY_FIELD(Catalog, trips),
           NESTED_FIELD(Catalog, details, growing_details), NESTED_FIELD(Catalog, operations, growing_operations));

void live_catalog_init(LiveCatalog *live, const Catalog *catalog)
{
    *live = (LiveCatalog){.catalog = *catalog, .own_trips = catalog->trips.count};
}

void live_catalog_fini(LiveCatalog *live)
{
    if (!live->trip_of)
        return;
    schema_free(&growing, &live->catalog);
    ARRAY_FREE(live->stands_for);
    g_hash_table_unref(live->trip_of);
    g_hash_table_unref(live->line_of);
}

static Catalog *writable(LiveCatalog *live)
{
    if (!live->trip_of) {
        Catalog mapped = live->catalog;
        schema_copy(&growing, &live->catalog, &mapped);
        live->trip_of = g_hash_table_new_full(hash_text, g_str_equal, g_free, NULL);
        live->line_of = g_hash_table_new_full(hash_text, g_str_equal, g_free, NULL);
    }
    return &live->catalog;
}

TextId live_catalog_add_text(LiveCatalog *live, const char *text)
{
    g_autofree char *mended = text_mended(text, MAX_NAME_BYTES);
    Texts *texts = &writable(live)->texts;
    size_t start = texts->count, size = strlen(mended) + 1;
    if (!*mended)
        return 0;
    ARRAY_RESIZE(*texts, start + size);
    memcpy(texts->at + start, mended, size);
    return (TextId)start;
}

LineId live_catalog_add_line(LiveCatalog *live, const char *id, const char *name, LineId model)
{
    Catalog *catalog = writable(live);
    LineId known = GPOINTER_TO_UINT(g_hash_table_lookup(live->line_of, id)) - 1;
    if (known != NO_ID)
        return known;
    Line line = {.route_type = catalog->lines.at[model].route_type, .agency = catalog->lines.at[model].agency};
    line.id = live_catalog_add_text(live, id);
    line.name = live_catalog_add_text(live, name);
    ARRAY_PUSH(catalog->lines, line);
    g_hash_table_insert(live->line_of, g_strdup(id), GSIZE_TO_POINTER(catalog->lines.count));
    return (LineId)catalog->lines.count - 1;
}

uint32_t live_catalog_add_sequences(LiveCatalog *live, const Indexes *sequences)
{
    Details *details = &writable(live)->details;
    for (size_t i = 0; i < sequences->count; i++)
        ARRAY_PUSH(details->sequences, sequences->at[i]);
    return (uint32_t)(details->sequences.count - sequences->count);
}

CatalogTripId live_catalog_add_trip(LiveCatalog *live, CatalogTrip trip, TripDetails details, CatalogTripId replaced)
{
    Catalog *catalog = writable(live);
    CatalogTripId id = (CatalogTripId)catalog->trips.count;
    ARRAY_PUSH(catalog->trips, trip);
    ARRAY_PUSH(catalog->details.trips, details);
    ARRAY_PUSH(catalog->operations.duties, (Duty){.block = NO_ID});
    ARRAY_PUSH(live->stands_for, replaced != NO_ID ? replaced : id);
    if (replaced == NO_ID)
        g_hash_table_insert(live->trip_of, g_strdup(catalog_text(catalog, trip.id)), GUINT_TO_POINTER(id + 1));
    return id;
}

CatalogTripId live_catalog_find_added(const LiveCatalog *live, const char *id)
{
    return live->trip_of ? GPOINTER_TO_UINT(g_hash_table_lookup(live->trip_of, id)) - 1 : NO_ID;
}
