#include "names/stop_names.h"

#include <math.h>
#include <string.h>

#include "names/fold.h"
#include "names/short_forms.h"

/* A name is cut to so many words, so that a feed cannot make the index much larger than its catalog. */
enum { MAX_NAME_WORDS = 32 };

typedef struct {
    const Catalog *catalog;
    StopNames *index;
    TextWriter words;
    GString *folded;
    Indexes texts; /* of the entry in hand */
} Builder;

Direction3 direction_of_point(Point point)
{
    const double radians_per_unit = G_PI / 180 / UNITS_PER_DEGREE;
    double lat = point.lat * radians_per_unit, lon = point.lon * radians_per_unit;
    return (Direction3){cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)};
}

static int compare_entries(const void *one, const void *other, void *context)
{
    const Catalog *catalog = context;
    const Entry *a = one, *b = other;
    if (a->calls != b->calls)
        return COMPARE(b->calls, a->calls);
    const Location *first = &catalog->locations.at[a->location], *second = &catalog->locations.at[b->location];
    int order = strcmp(catalog_text(catalog, first->name), catalog_text(catalog, second->name));
    return order ? order : strcmp(catalog_text(catalog, first->id), catalog_text(catalog, second->id));
}

static void add_entries(StopNames *index, const Catalog *catalog, const uint32_t *calls)
{
    for (LocationId id = 0; id < catalog->locations.count; id++) {
        const Location *location = &catalog->locations.at[id];
        if (location->kind != LOCATION_STATION && (location->kind != LOCATION_STOP || location->parent != NO_ID))
            continue;
        Entry entry = {id, .direction = {NAN, NAN, NAN}};
        if (location_has_position(location))
            entry.direction = direction_of_point(location->point);
        Platforms platforms = catalog_platforms(catalog, id);
        for (size_t i = 0; i < platforms.count; i++)
            entry.calls += calls[platforms.at[i]];
        ARRAY_PUSH(index->entries, entry);
    }
    g_qsort_with_data(index->entries.at, (int)index->entries.count, sizeof(Entry), compare_entries, (void *)catalog);
}

/* Cuts the text up in place. Until there is a vocabulary, a term is the TextId of its word. */
static void add_words(Builder *builder, char *text)
{
    char *rest;
    size_t count = 0;
    for (char *word = strtok_r(text, " ", &rest); word && count++ < MAX_NAME_WORDS; word = strtok_r(NULL, " ", &rest))
        ARRAY_PUSH(builder->index->terms, text_add(&builder->words, word));
}

/* Platforms mostly share their station's name, which is then indexed once. */
static void add_names(Builder *builder, EntryId entry, bool are_codes)
{
    StopNames *index = builder->index;
    ARRAY_SORT_DISTINCT(builder->texts, compare_uint32);
    for (size_t i = 0; i < builder->texts.count; i++) {
        name_fold_with_stops(catalog_text(builder->catalog, builder->texts.at[i]), builder->folded);
        if (builder->folded->len)
            ARRAY_PUSH(index->names, (Name){entry, (uint32_t)index->terms.count, are_codes});
        add_words(builder, builder->folded->str);
    }
    builder->texts.count = 0;
}

static void list_names(Builder *builder, LocationId location)
{
    Translations translations = details_translations(&builder->catalog->details, location);
    ARRAY_PUSH(builder->texts, builder->catalog->locations.at[location].name);
    for (size_t i = 0; i < translations.count; i++)
        ARRAY_PUSH(builder->texts, translations.at[i].name);
}

static void add_names_of(Builder *builder, EntryId entry)
{
    const Catalog *catalog = builder->catalog;
    LocationId location = builder->index->entries.at[entry].location;
    Platforms platforms = catalog_platforms(catalog, location);
    for (size_t i = 0; i <= platforms.count; i++)
        list_names(builder, i ? platforms.at[i - 1] : location);
    add_names(builder, entry, false);
    for (size_t i = 0; catalog->details.stop_codes.count && i <= platforms.count; i++)
        ARRAY_PUSH(builder->texts, catalog->details.stop_codes.at[i ? platforms.at[i - 1] : location]);
    add_names(builder, entry, true);
}

/* Their words are terms whether or not a name has them, so that what is typed for one can lead on to the other. They
 * follow the names' terms, in pairs. */
static void add_short_forms(Builder *builder)
{
    for (const char *const *row = short_forms; *row; row++) {
        g_auto(GStrv) words = g_strsplit(*row, " ", 0);
        g_autofree char *with_stop = g_strconcat(words[0], ".", NULL);
        for (char **whole = words + 1; *whole; whole++) {
            const char *pairs[] = {words[0], *whole, with_stop, *whole};
            for (size_t i = 0; i < G_N_ELEMENTS(pairs); i++)
                ARRAY_PUSH(builder->index->terms, text_add(&builder->words, pairs[i]));
        }
    }
}

static void index_terms(StopNames *index)
{
    size_t term_count = vocabulary_all(&index->vocabulary).end,
           used = index->names.at[index->names.count - 1].first_term;
    for (size_t i = used; i < index->terms.count; i += 2)
        ARRAY_PUSH(index->short_forms, (IdPair){index->terms.at[i], index->terms.at[i + 1]});
    index->terms.count = used;
    IdPairs uses = {0};
    for (NameId name = 0; name + 1 < index->names.count; name++)
        for (uint32_t i = index->names.at[name].first_term; i < index->names.at[name + 1].first_term; i++)
            ARRAY_PUSH(uses, (IdPair){index->terms.at[i], name});
    lists_from_pairs(&index->uses, term_count, &uses);
    for (TermId term = 0; term < term_count; term++)
        ARRAY_PUSH(index->is_minor, word_is_minor(term_text(&index->vocabulary, term)));
}

StopNames *stop_names_new(const Catalog *catalog, const uint32_t *calls)
{
    StopNames *index = g_new0(StopNames, 1);
    g_autoptr(GString) folded = g_string_new(NULL);
    Builder builder = {catalog, index, .folded = folded};
    Texts words = {0};
    text_writer_init(&builder.words, &words);
    add_entries(index, catalog, calls);
    for (EntryId entry = 0; entry < index->entries.count; entry++)
        add_names_of(&builder, entry);
    ARRAY_PUSH(index->names, (Name){NO_ID, .first_term = (uint32_t)index->terms.count});
    add_short_forms(&builder);
    vocabulary_init(&index->vocabulary, &words, &index->terms);
    index_terms(index);
    text_writer_fini(&builder.words);
    ARRAY_FREE(words);
    ARRAY_FREE(builder.texts);
    return index;
}

void stop_names_free(StopNames *names)
{
    ARRAY_FREE(names->entries);
    ARRAY_FREE(names->names);
    ARRAY_FREE(names->terms);
    vocabulary_fini(&names->vocabulary);
    schema_free(&lists_schema, &names->uses);
    ARRAY_FREE(names->is_minor);
    ARRAY_FREE(names->short_forms);
    g_free(names);
}
