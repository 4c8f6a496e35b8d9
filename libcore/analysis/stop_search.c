#include "analysis/stop_search.h"

#include <string.h>

#include "planner/end.h"

/* Letters that Unicode does not split into a base and an accent. */
static const struct {
    gunichar letter;
    const char *plain;
} spellings[] = {{U'ß', "ss"}, {U'æ', "ae"}, {U'œ', "oe"}, {U'ø', "o"}, {U'ł', "l"}, {U'đ', "d"},
                 {U'ð', "d"},  {U'þ', "th"}, {U'ħ', "h"},  {U'ı', "i"}, {U'ς', "σ"}};

/* Latin, Greek and Cyrillic accents. Other scripts' marks tell letters apart, and stay. */
static bool is_accent(gunichar letter)
{
    return letter >= 0x300 && letter <= 0x36f;
}

static void end_word(GString *folded)
{
    if (folded->len && folded->str[folded->len - 1] != ' ')
        g_string_append_c(folded, ' ');
}

static void add_ascii(GString *folded, char letter)
{
    if (g_ascii_isalnum(letter))
        g_string_append_c(folded, g_ascii_tolower(letter));
    else if (letter != '\'')
        end_word(folded);
}

static void add_letter(GString *folded, gunichar letter)
{
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++)
        if (spellings[i].letter == letter) {
            g_string_append(folded, spellings[i].plain);
            return;
        }
    if (is_accent(letter) || letter == U'’' || letter == '\'')
        return;
    if (g_unichar_isalnum(letter) || g_unichar_ismark(letter))
        g_string_append_unichar(folded, letter);
    else
        end_word(folded);
}

void name_fold(const char *text, GString *folded)
{
    g_string_truncate(folded, 0);
    for (; *text; text = g_utf8_next_char(text)) {
        if ((unsigned char)*text < 0x80) {
            add_ascii(folded, *text);
            continue;
        }
        gunichar parts[G_UNICHAR_MAX_DECOMPOSITION_LENGTH];
        size_t count = g_unichar_fully_decompose(g_utf8_get_char(text), TRUE, parts, G_N_ELEMENTS(parts));
        for (size_t i = 0; i < count; i++)
            add_letter(folded, g_unichar_tolower(parts[i]));
    }
    if (folded->len && folded->str[folded->len - 1] == ' ')
        g_string_truncate(folded, folded->len - 1);
}

static bool starts_a_word(const char *name, const char *word)
{
    for (const char *at = strstr(name, word); at; at = strstr(at + 1, word))
        if (at == name || at[-1] == ' ')
            return true;
    return false;
}

static NameFit fit_of(const char *name, const char *text, char **words)
{
    if (g_str_has_prefix(name, text))
        return g_str_equal(name, text) ? FIT_EXACT : FIT_START;
    while (*words && starts_a_word(name, *words))
        words++;
    return !*words ? FIT_WORDS : strstr(name, text) ? FIT_INSIDE : FIT_NONE;
}

/* Of the location's own name and its translations. `name` is scratch. */
static NameFit best_fit(const Catalog *catalog, LocationId location, const char *text, char **words, GString *name)
{
    name_fold(catalog_text(catalog, catalog->locations.at[location].name), name);
    NameFit best = fit_of(name->str, text, words);
    Translations translations = details_translations(&catalog->details, location);
    for (size_t i = 0; i < translations.count; i++) {
        name_fold(catalog_text(catalog, translations.at[i].name), name);
        NameFit fit = fit_of(name->str, text, words);
        best = MIN(best, fit);
    }
    return best;
}

/* Along the great circle, since a rider may search from anywhere on earth. */
static uint32_t metres_between(Point one, Point other)
{
    const double radians_per_unit = G_PI / 180 / UNITS_PER_DEGREE;
    double north = sin(((double)other.lat - one.lat) * radians_per_unit / 2);
    double east = sin(((double)other.lon - one.lon) * radians_per_unit / 2);
    double square = north * north + east * east * cos(one.lat * radians_per_unit) * cos(other.lat * radians_per_unit);
    return (uint32_t)lround(2 * asin(sqrt(CLAMP(square, 0, 1))) / radians_per_unit * METRES_PER_UNIT);
}

static int compare_matches(const void *one, const void *other)
{
    const StopMatch *a = one, *b = other;
    int order = a->fit != b->fit ? COMPARE(a->fit, b->fit) : COMPARE(a->metres, b->metres);
    order = order ? order : strcmp(a->location.name, b->location.name);
    order = order ? order : strcmp(a->region, b->region);
    return order ? order : strcmp(a->location.stop_id, b->location.stop_id);
}

static bool is_listed(const Location *location)
{
    return location->kind == LOCATION_STATION || (location->kind == LOCATION_STOP && location->parent == NO_ID);
}

void stops_search(const Catalog *catalog, const char *region, const StopQuery *query, StopMatches *matches)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(GString) name = g_string_new(NULL);
    name_fold(query->name, text);
    if (*query->name && !text->len)
        return;
    g_auto(GStrv) words = g_strsplit(text->str, " ", -1);
    for (LocationId id = 0; id < catalog->locations.count; id++) {
        const Location *location = &catalog->locations.at[id];
        if (!is_listed(location) || (query->has_near && !location_has_position(location)))
            continue;
        uint32_t metres = query->has_near ? metres_between(query->near, location->point) : 0;
        if (query->within_metres && metres > query->within_metres)
            continue;
        NameFit fit = text->len ? best_fit(catalog, id, text->str, words, name) : FIT_INSIDE;
        if (fit != FIT_NONE)
            ARRAY_PUSH(*matches, (StopMatch){catalog, id, location_of(catalog, id), fit, metres, region});
    }
    ARRAY_SORT(*matches, compare_matches);
    matches->count = MIN(matches->count, query->limit);
}
