/* Asks both snapshots for the same journeys, as a rider would. They go between positions, as ids may have changed. */
#include "base/geo.h"
#include "common/store/gates/comparison.h"

enum { SAMPLES = 256, LEAST_SAMPLES_PER_FEED = 48, LEAST_COMPARED = 12 };
enum { LEAD_SECONDS = 2 * SECONDS_PER_HOUR, LONGER_PERCENT = 50, LONGER_SECONDS = 300 };

typedef struct {
    const Route *route;
    uint64_t trips_so_far; /* its own included */
} WeightedRoute;

typedef ARRAY(WeightedRoute) WeightedRoutes;

typedef struct {
    const Comparison *comparison;
    const char *profile;
    UltraPlanner *before, *after;
    GRand *random;
    size_t compared, vanished, longer;
} Trial;

static void add_route(void *context, G_GNUC_UNUSED const SnapshotDay *day, const Route *route, uint32_t trips)
{
    WeightedRoutes *routes = context;
    uint64_t earlier = routes->count ? routes->at[routes->count - 1].trips_so_far : 0;
    ARRAY_PUSH(*routes, (WeightedRoute){route, earlier + trips});
}

typedef struct {
    UltraPlace place;
    Seconds departure;
} SampleEnd;

/* A call of a random trip, so that busy stops and hours weigh more. False if it serves no stop. */
static bool pick_end(const Trial *trial, const SnapshotDay *day, const WeightedRoutes *routes, SampleEnd *end)
{
    uint64_t ticket = g_rand_int(trial->random) % routes->at[routes->count - 1].trips_so_far;
    const WeightedRoute *picked = routes->at;
    while (picked->trips_so_far <= ticket)
        picked++;
    const Route *route = picked->route;
    const Catalog *catalog = &trial->comparison->before.snapshot->catalog;
    uint32_t position = g_rand_int(trial->random) % route->stop_count;
    uint32_t trip = g_rand_int(trial->random) % route->trip_count;
    StopId stop = served_stop(catalog, day, route, position);
    if (stop == NO_ID)
        return false;
    *end = (SampleEnd){{.position = position_of_point(catalog->locations.at[stop].point)},
                       day->timetable.departures.at[route_event(route, trip, position)]};
    return true;
}

typedef struct {
    int64_t seconds; /* until the earliest arrival; INT64_MAX if there is none */
    bool rides;
} Outcome;

static Outcome ask(UltraPlanner *planner, const UltraSnapshot *snapshot, UltraRequest request, Date date, Seconds clock)
{
    request.time = zone_instant(snapshot->zone, date, clock);
    Outcome best = {.seconds = INT64_MAX};
    UltraAnswer answer;
    Error ignored; /* such as a position that is near no street any more */
    if (!ultra_route(planner, snapshot, &request, &answer, &ignored))
        return best;
    for (size_t i = 0; i < answer.journey_count; i++)
        if (answer.journeys[i].arrival - request.time < best.seconds)
            best = (Outcome){answer.journeys[i].arrival - request.time, answer.journeys[i].trips > 0};
    return best;
}

/* The rider sets out at any time in the hours before the call, so that a shifted timetable is at no disadvantage. */
static void compare_one(Trial *trial, DatePair dates, SampleEnd from, SampleEnd to)
{
    Seconds clock = from.departure % SECONDS_PER_DAY - g_rand_int_range(trial->random, 0, LEAD_SECONDS);
    clock = MAX(clock, 0);
    UltraRequest request = {.origin = from.place, .destination = to.place, .profile = trial->profile};
    Outcome had = ask(trial->before, trial->comparison->before.snapshot, request, dates.before, clock);
    if (!had.rides)
        return;
    Outcome kept = ask(trial->after, trial->comparison->after.snapshot, request, dates.after, clock);
    trial->compared++;
    if (kept.seconds <= had.seconds + LONGER_SECONDS)
        return;
    trial->vanished += !kept.rides;
    trial->longer += kept.rides && (kept.seconds - had.seconds) * 100 > had.seconds * LONGER_PERCENT;
}

static void compare_on(Trial *trial, DatePair dates, size_t samples)
{
    WeightedRoutes routes = {0};
    visit_routes(trial->comparison->before, dates.before, add_route, &routes);
    const SnapshotDay *day = snapshot_day(trial->comparison->before.snapshot, dates.before);
    for (size_t i = 0; routes.count && i < samples; i++) {
        SampleEnd from, to;
        if (pick_end(trial, day, &routes, &from) && pick_end(trial, day, &routes, &to))
            compare_one(trial, dates, from, to);
    }
    ARRAY_FREE(routes);
}

/* The slowest kind leans most on the timetable. NULL if they share none. */
static const char *shared_profile(const UltraSnapshot *before, const UltraSnapshot *after)
{
    const char *found = NULL;
    for (size_t p = 0; p < before->profiles.count; p++) {
        const char *name = before->profiles.at[p].name;
        for (size_t q = 0; q < after->profiles.count; q++)
            if (g_str_equal(name, after->profiles.at[q].name) && (!found || g_str_has_prefix(name, "walk")))
                found = name;
    }
    return found;
}

void check_journeys(const Comparison *comparison)
{
    const char *profile = shared_profile(comparison->before.snapshot, comparison->after.snapshot);
    if (!profile)
        return;
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    Trial trial = {comparison, profile, ultra_planner_new(), ultra_planner_new(), .random = random};
    size_t samples = MAX(SAMPLES / comparison->before.snapshot->manifest->n_feeds, LEAST_SAMPLES_PER_FEED);
    size_t dates = comparison->dates.count;
    for (size_t d = 0; d < dates; d++)
        compare_on(&trial, comparison->dates.at[d], samples * (d + 1) / dates - samples * d / dates);
    ultra_planner_free(trial.before);
    ultra_planner_free(trial.after);
    size_t kept = trial.compared - trial.vanished - trial.longer;
    if (trial.compared >= LEAST_COMPARED &&
        loses_more((double)trial.compared, (double)kept, comparison->collapse_percent))
        add_fault(comparison->faults, "journeys_lost",
                  "of %zu sample journeys with %s, %zu have vanished and %zu take over %d%% longer", trial.compared,
                  comparison->subject, trial.vanished, trial.longer, LONGER_PERCENT);
}
