#include "stops/search.h"

#include <string.h>

#include "planner/end.h"

static const double EARTH_METRES = METRES_PER_UNIT * UNITS_PER_DEGREE * 180 / G_PI;

/* Distances are compared as the squares of chords through the earth, since a rider may search from anywhere on it. */
typedef struct {
    Direction3 centre;
    double widest;
} Circle;

typedef struct {
    NameFit fit;
    EntryId entry;
    double square_chord;
} Found;

typedef ARRAY(Found) Founds;

static double square_chord(const Circle *circle, const Entry *entry)
{
    Direction3 a = circle->centre, b = entry->direction;
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z);
}

static uint32_t metres_of(double square)
{
    return (uint32_t)lround(2 * asin(MIN(sqrt(square) / 2, 1)) * EARTH_METRES);
}

static Circle circle_of(const StopQuery *query)
{
    double angle = (query->within_metres + 0.5) / EARTH_METRES, chord = 2 * sin(angle / 2);
    return (Circle){direction_of_point(query->near), query->within_metres && angle < G_PI ? chord * chord : INFINITY};
}

/* Written so that an entry with no position fails. */
static bool is_in_circle(const void *circle, const Entry *entry)
{
    return square_chord(circle, entry) < ((const Circle *)circle)->widest;
}

static int compare_found(const void *one, const void *other)
{
    const Found *a = one, *b = other;
    int order = a->fit != b->fit ? COMPARE(a->fit, b->fit) : COMPARE(a->square_chord, b->square_chord);
    return order ? order : COMPARE(a->entry, b->entry);
}

/* Returns the worst of those that are kept. */
static Found keep_best(Founds *found, size_t limit)
{
    ARRAY_SORT(*found, compare_found);
    found->count = MIN(found->count, limit);
    return found->count ? found->at[found->count - 1] : (Found){0};
}

/* `fits` is NULL if any name will do. */
static Founds pick_best(const StopNames *index, const uint8_t *fits, const Circle *circle, size_t limit)
{
    Founds best = {0};
    Found worst = {.fit = FIT_COUNT};
    for (EntryId entry = 0; entry < index->entries.count; entry++) {
        Found found = {fits ? fits[entry] : FIT_INSIDE, entry, 0};
        if (!found.fit || found.fit > worst.fit)
            continue;
        found.square_chord = circle ? square_chord(circle, &index->entries.at[entry]) : 0;
        if ((circle && !(found.square_chord < circle->widest)) || compare_found(&found, &worst) > 0)
            continue;
        ARRAY_PUSH(best, found);
        if (best.count == 2 * limit)
            worst = keep_best(&best, limit);
    }
    keep_best(&best, limit);
    return best;
}

static int compare_matches(const void *one, const void *other)
{
    const StopMatch *a = one, *b = other;
    int order = a->fit != b->fit ? COMPARE(a->fit, b->fit) : COMPARE(a->metres, b->metres);
    order = order ? order : COMPARE(b->calls, a->calls);
    order = order ? order : strcmp(a->location.name, b->location.name);
    order = order ? order : strcmp(a->region, b->region);
    return order ? order : strcmp(a->location.stop_id, b->location.stop_id);
}

/* One region's guesses at a wrong letter are of no use if another has the name as it was typed. */
static void keep_best_matches(StopMatches *matches, size_t limit)
{
    ARRAY_SORT(*matches, compare_matches);
    size_t kept = 0;
    for (size_t i = 0; i < matches->count && kept < limit; i++)
        if (matches->at[0].fit > FIT_WORDS || !fit_is_guess(matches->at[i].fit))
            matches->at[kept++] = matches->at[i];
    matches->count = kept;
}

void stops_search(const UltraSnapshot *snapshot, const StopQuery *query, StopMatches *matches)
{
    const StopNames *index = snapshot_stop_names(snapshot);
    const Catalog *catalog = &snapshot->catalog;
    Circle circle = circle_of(query);
    NameQuery name = {query->name, query->limit, query->has_near ? is_in_circle : NULL, &circle};
    g_autofree uint8_t *fits = *query->name ? names_fit(index, &name) : NULL;
    Founds best = pick_best(index, fits, query->has_near ? &circle : NULL, query->limit);
    for (size_t i = 0; i < best.count; i++) {
        const Entry *entry = &index->entries.at[best.at[i].entry];
        ARRAY_PUSH(*matches,
                   (StopMatch){catalog, entry->location, location_of(catalog, entry->location), best.at[i].fit,
                               metres_of(best.at[i].square_chord), entry->calls, snapshot->region});
    }
    ARRAY_FREE(best);
    keep_best_matches(matches, query->limit);
}
