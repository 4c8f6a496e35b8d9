#include "snapshot/sample.h"

#include "base/scratch.h"
#include "query/reference.h"
#include "query/search.h"

enum { LONGEST_LEAD = 1800, LEAST_SAMPLES = 256, MOST_SAMPLES = 2048, LEAST_SAMPLES_PER_THREAD = 32 };

/* In route stops and nodes of the core, all of which MR may visit. */
enum { SAMPLE_BUDGET = 4000000 };

/* MR shares the hierarchy and the buckets with ULTRA-TB. The reference shares nothing, but is far slower. */
enum { SAMPLES_PER_REFERENCE = 64 };

/* The reference searches the streets once for each side. */
enum { MOST_SIDES_FOR_REFERENCE = 4096 };

/* As it is drawn, it is in the slice's own time and direction. */
typedef struct {
    VertexId from, to;
    Seconds time;
} Sample;

static int usual_samples(const Walks *walks, const Timetable *timetable)
{
    size_t affordable = SAMPLE_BUDGET / (walks->hierarchy.core_count + timetable->route_stops.count + 1);
    return (int)CLAMP(affordable, LEAST_SAMPLES, MOST_SAMPLES);
}

static uint32_t random_below(GRand *random, size_t bound)
{
    return (uint32_t)(g_rand_int(random) % bound);
}

/* Between any two vertices, at a time when trips run. */
static Sample sample_anywhere(GRand *random, const Graph *graph, const Timetable *timetable)
{
    Sample sample = {0};
    sample.from = random_below(random, graph->points.count);
    sample.to = random_below(random, graph->points.count);
    if (timetable->departures.count > 0) {
        sample.time = timetable->departures.at[random_below(random, timetable->departures.count)];
        sample.time -= (Seconds)random_below(random, LONGEST_LEAD);
    }
    return sample;
}

/* Just catches an event's trip, there or at an earlier stop. */
static Sample sample_riding_to(GRand *random, const Timetable *timetable, EventId event, StopId to)
{
    const Route *route = timetable_route_of(timetable, event);
    uint32_t position = (event - route->first_event) % route->stop_count;
    uint32_t back = position > 0 ? 1 + random_below(random, position) : 0;
    StopId from = timetable->route_stops.at[route->first_stop + position - back].stop;
    return (Sample){from, to, timetable->departures.at[event - back] - timetable_first_buffer(timetable, from)};
}

/* To a stop of any route. Most such journeys change, so they find shortcuts that are missing. */
static Sample sample_between_routes(GRand *random, const Timetable *timetable)
{
    StopId to = timetable->route_stops.at[random_below(random, timetable->route_stops.count)].stop;
    return sample_riding_to(random, timetable, random_below(random, timetable->departures.count), to);
}

/* Along the two trips that a shortcut joins, which finds shortcuts that cannot be walked in time. */
static Sample sample_over_shortcut(GRand *random, const Slice *slice)
{
    const Timetable *timetable = &slice->timetable;
    uint32_t shortcut = random_below(random, slice->transfers.targets.count);
    EventId event = 0;
    for (EventId end = (EventId)timetable->arrivals.count; end - event > 1;) {
        EventId middle = event + (end - event) / 2;
        if (slice->transfers.first.at[middle] <= shortcut)
            event = middle;
        else
            end = middle;
    }
    RouteStopId target = slice->transfers.targets.at[shortcut];
    const Route *route = &timetable->routes.at[timetable->route_stops.at[target].route];
    target += random_below(random, route->first_stop + route->stop_count - target);
    return sample_riding_to(random, timetable, event, timetable->route_stops.at[target].stop);
}

static Sample draw_sample(GRand *random, const Graph *graph, const Slice *slice, int number)
{
    if (number % 4 == 0 || slice->timetable.departures.count == 0)
        return sample_anywhere(random, graph, &slice->timetable);
    if (number % 4 == 1 && slice->transfers.targets.count > 0)
        return sample_over_shortcut(random, slice);
    return sample_between_routes(random, &slice->timetable);
}

static bool pareto_equal(Pareto one, Pareto other)
{
    return one.count == other.count &&
           (one.count == 0 || memcmp(one.outcomes, other.outcomes, one.count * sizeof(Outcome)) == 0);
}

/* One thread's searches. */
typedef struct {
    Search *checked, *mr;
    Reference *reference; /* NULL if the slice has none */
} Checker;

static bool has_reference(const Timetable *timetable)
{
    return !timetable->is_mirrored && timetable->rules.alighting.sides.count <= MOST_SIDES_FOR_REFERENCE;
}

static Checker checker_new(const Graph *graph, const Walks *walks, const Slice *slice)
{
    const Timetable *timetable = &slice->timetable;
    Checker checker = {search_new(), search_new(), has_reference(timetable) ? reference_new(graph, timetable) : NULL};
    search_bind(checker.checked, slice->has_shortcuts ? &tb_engine : &mr_engine, walks, slice, NULL);
    search_bind(checker.mr, &mr_engine, walks, slice, NULL);
    return checker;
}

static void checker_fini(Checker *checker)
{
    search_free(checker->checked);
    search_free(checker->mr);
    g_clear_pointer(&checker->reference, reference_free);
}

static Sample in_real_time(Sample sample, const Timetable *timetable)
{
    if (timetable->is_mirrored)
        sample = (Sample){sample.to, sample.from, -sample.time};
    sample.time = CLAMP(sample.time, 0, MAX_SECONDS);
    return sample;
}

static bool sample_passes(const Checker *checker, const Slice *slice, Sample sample, int number)
{
    bool asks_reference = checker->reference && number % SAMPLES_PER_REFERENCE == 0;
    if (!slice->has_shortcuts && !asks_reference)
        return true;
    Query query = {{&(Anchor){sample.from, 0}, 1}, {&(Anchor){sample.to, 0}, 1}, sample.time, NEVER};
    Pareto expected = asks_reference ? reference_search(checker->reference, &query) : search_route(checker->mr, &query);
    return pareto_equal(search_route(checker->checked, &query), expected);
}

/* A sample that is too early for a live slice's shortcuts goes to the hours after that, where most has changed. */
static Sample no_sooner(Sample sample, Seconds from)
{
    enum { BUSIEST_SECONDS = 2 * 3600 };
    sample.time = sample.time < from ? from + sample.time % BUSIEST_SECONDS : sample.time;
    return sample;
}

typedef struct {
    int queries, threads;
    Seconds from;
} SamplePlan;

static bool passes_samples(const Graph *graph, const Walks *walks, const Slice *slice, SamplePlan plan, Error *error)
{
    const Timetable *timetable = &slice->timetable;
    if (graph->points.count == 0 || (!slice->has_shortcuts && !has_reference(timetable)))
        return true;
    int queries = plan.queries == USUAL_SAMPLES ? usual_samples(walks, timetable) : plan.queries;
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)timetable->departures.count);
    g_autofree Sample *samples = SCRATCH_NEW(Sample, (size_t)queries);
    for (int i = 0; i < queries; i++)
        samples[i] = no_sooner(in_real_time(draw_sample(random, graph, slice, i), timetable), plan.from);
    int failed = queries; /* the first that does */
#pragma omp parallel num_threads(CLAMP(queries / LEAST_SAMPLES_PER_THREAD, 1, plan.threads)) reduction(min : failed)
    {
        Checker checker = checker_new(graph, walks, slice);
#pragma omp for schedule(dynamic) nowait
        for (int i = 0; i < queries; i++)
            if (i < failed && !sample_passes(&checker, slice, samples[i], i))
                failed = i;
        checker_fini(&checker);
    }
    return failed == queries ||
           FAIL(error, ULTRA_CORRUPT,
                "from vertex %u to vertex %u %s second %d, the answer differs from a search without shortcuts",
                samples[failed].from, samples[failed].to, timetable->is_mirrored ? "by" : "at", samples[failed].time);
}

bool slice_passes_samples(const Graph *graph, const Walks *walks, const Slice *slice, int queries, int threads,
                          Error *error)
{
    return passes_samples(graph, walks, slice, (SamplePlan){queries, threads, 0}, error);
}

bool snapshot_passes_samples(const UltraSnapshot *snapshot, int queries_per_slice, Error *error)
{
    for (size_t p = 0; p < snapshot->profiles.count; p++) {
        const SnapshotProfile *profile = &snapshot->profiles.at[p];
        g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
        for (size_t d = 0; d < snapshot->days.count; d++) {
            const Ultra__V1__StoredDay *day = snapshot->manifest->days[d];
            const StoredObject *stored[TIME_KINDS] = {day->slices[p], day->arrive_by->slices[p]};
            const SnapshotDay *days[TIME_KINDS] = {&snapshot->days.at[d], &snapshot->arrive_by_days.at[d]};
            for (TimeKind kind = 0; kind < TIME_KINDS; kind++)
                if ((snapshot->live ? days[kind]->is_live : g_hash_table_add(seen, stored[kind]->sha256)) &&
                    !passes_samples(&profile->streets.graph, &profile->walks, &days[kind]->slices[p],
                                    (SamplePlan){queries_per_slice, 1, days[kind]->shortcuts_from}, error))
                    return FAIL_IN(error, "snapshot %s, %s, %s", snapshot->id,
                                   date_text(snapshot->first_date + (Date)d).text, profile->name);
        }
    }
    return true;
}
