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
    bool *is_served = g_new0(bool, catalog->first_seat + 1);
    for (Date date = view.snapshot->first_date; date <= view.snapshot->last_date; date++)
        mark_served_stops(view, date, is_served);
    NamedStops stops = {0};
    for (StopId stop = 0; stop < catalog->first_seat; stop++) {
        const Location *location = &catalog->locations.at[stop];
        const char *name = catalog_text(catalog, location->name);
        if (is_served[stop])
            ARRAY_PUSH(stops, (NamedStop){*name ? name : catalog_text(catalog, location->id), location->point});
    }
    g_free(is_served);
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

typedef struct {
    size_t compared, moved;
    const char *farthest;
    double most_metres;
} Moves;

static Moves find_moves(const NamedStops *stops, const NamedStops *others)
{
    Moves moves = {.farthest = ""};
    size_t next = 0;
    for (size_t i = 0; i < stops->count; i++) {
        double metres = metres_to_namesake(stops->at[i], others, &next);
        moves.compared += metres >= 0;
        moves.moved += metres > FAR_METRES;
        if (metres > moves.most_metres) {
            moves.most_metres = metres;
            moves.farthest = stops->at[i].name;
        }
    }
    return moves;
}

void check_stop_positions(const Comparison *comparison)
{
    NamedStops before = list_stops(comparison->before), after = list_stops(comparison->after);
    /* A stop that has only gone, or only come, is also far from its namesakes. One that has moved has done both. */
    Moves gone = find_moves(&before, &after), come = find_moves(&after, &before);
    size_t moved = MIN(gone.moved, come.moved);
    bool are_many = moved > FEW_STOPS || moved == before.count; /* two corrections are a large share of a small feed */
    if (are_many && moved * 100 > gone.compared * MOST_MOVED_PERCENT)
        add_fault(comparison->faults, "stops_moved",
                  "%zu of %zu stops of %s have moved more than %d m, such as \"%.60s\" by %.1f km", moved,
                  gone.compared, comparison->subject, FAR_METRES, gone.farthest, gone.most_metres / 1000);
    ARRAY_FREE(before);
    ARRAY_FREE(after);
}
