/* Whether stops are where they were. They are known by name, as publishers give old ids to other stops. */
#include "base/geo.h"
#include "common/store/gates/comparison.h"

enum { FAR_METRES = 500, MOST_MOVED_PERCENT = 10, FEW_STOPS = 2 };

typedef struct {
    const char *name; /* its id if it has none */
    Point point;
} NamedStop;

typedef ARRAY(NamedStop) NamedStops;

static int compare_stops(const void *one, const void *other)
{
    const NamedStop *a = one, *b = other;
    int order = strcmp(a->name, b->name);
    return order ? order : COMPARE(a->point.lat, b->point.lat);
}

/* Those that are served on any date, by name and latitude. */
static NamedStops list_stops(FeedView view)
{
    const Catalog *catalog = &view.snapshot->catalog;
    g_autofree bool *is_served = g_new0(bool, catalog->first_seat + 1);
    for (Date date = view.snapshot->first_date; date <= view.snapshot->last_date; date++)
        mark_served_stops(view, date, is_served);
    NamedStops stops = {0};
    for (StopId stop = 0; stop < catalog->first_seat; stop++) {
        const Location *location = &catalog->locations.at[stop];
        const char *name = catalog_text(catalog, location->name);
        if (is_served[stop])
            ARRAY_PUSH(stops, (NamedStop){*name ? name : catalog_text(catalog, location->id), location->point});
    }
    ARRAY_SORT(stops, compare_stops);
    return stops;
}

static bool is_called(const NamedStops *stops, size_t index, const char *name)
{
    return index < stops->count && g_str_equal(stops->at[index].name, name);
}

/* To a near stop of the same name, or failing that a far one. Negative if none has the name. `*next` is the first of
 * `others` that is not before the stop, and only grows. */
static double metres_to_namesake(NamedStop stop, const NamedStops *others, size_t *next)
{
    const double band = FAR_METRES / METRES_PER_UNIT;
    while (*next < others->count && compare_stops(&others->at[*next], &stop) < 0)
        ++*next;
    double least = INFINITY;
    for (int step = -1; step <= 1; step += 2) {
        for (size_t i = *next - (step < 0); least > FAR_METRES && is_called(others, i, stop.name); i += (size_t)step) {
            least = fmin(least, geo_metres(stop.point, others->at[i].point));
            if (fabs((double)stop.point.lat - others->at[i].point.lat) > band)
                break;
        }
    }
    return isinf(least) ? -1 : least;
}

void check_stop_positions(const Comparison *comparison)
{
    NamedStops before = list_stops(comparison->before), after = list_stops(comparison->after);
    size_t compared = 0, moved = 0, next = 0;
    const char *example = "";
    double farthest = 0;
    for (size_t i = 0; i < before.count; i++) {
        double metres = metres_to_namesake(before.at[i], &after, &next);
        compared += metres >= 0;
        moved += metres > FAR_METRES;
        if (metres > farthest) {
            farthest = metres;
            example = before.at[i].name;
        }
    }
    /* In a small feed, two corrections would be a large share. */
    bool are_many = moved > FEW_STOPS || moved == before.count;
    if (are_many && moved * 100 > compared * MOST_MOVED_PERCENT)
        add_fault(comparison->faults, "stops_moved",
                  "%zu of %zu stops of %s have moved more than %d m, such as \"%.60s\" by %.1f km", moved, compared,
                  comparison->subject, FAR_METRES, example, farthest / 1000);
    ARRAY_FREE(before);
    ARRAY_FREE(after);
}
