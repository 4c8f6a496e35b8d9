#include "snapshot/sample.h"

#include "query/reference.h"
#include "query/search.h"

enum { LONGEST_LEAD = 1800, LEAST_SAMPLES = 8, MOST_SAMPLES = 128 };

/* In vertices and stop events, all of which the search without shortcuts may visit. */
enum { SAMPLE_BUDGET = 8000000 };

static int usual_samples(const Graph *graph, const Timetable *timetable)
{
    size_t affordable = SAMPLE_BUDGET / (graph->points.count + timetable->departures.count + 1);
    return (int)CLAMP(affordable, LEAST_SAMPLES, MOST_SAMPLES);
}

static uint32_t random_below(GRand *random, size_t bound)
{
    return (uint32_t)(g_rand_int(random) % bound);
}

/* Stops are a small part of the vertices, but most of what a timetable can get wrong is near them. */
static Anchor random_anchor(GRand *random, const Graph *graph)
{
    bool at_stop = graph->stop_count > 0 && g_rand_boolean(random);
    return (Anchor){random_below(random, at_stop ? graph->stop_count : graph->points.count), 0};
}

static Seconds random_time(GRand *random, const Timetable *timetable)
{
    if (timetable->departures.count == 0)
        return 0;
    Seconds departure = timetable->departures.at[random_below(random, timetable->departures.count)];
    Seconds time = departure - (Seconds)random_below(random, LONGEST_LEAD);
    return MAX(timetable->is_mirrored ? -time : time, 0);
}

static bool pareto_equal(Pareto one, Pareto other)
{
    return one.count == other.count &&
           (one.count == 0 || memcmp(one.outcomes, other.outcomes, one.count * sizeof(Outcome)) == 0);
}

bool slice_passes_samples(const Graph *graph, const Walks *walks, const Slice *slice, int queries, Error *error)
{
    if (!slice->has_shortcuts)
        return true;
    if (queries == USUAL_SAMPLES)
        queries = usual_samples(graph, &slice->timetable);
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)slice->timetable.departures.count);
    ReferenceQuery *reference = slice->timetable.is_mirrored ? NULL : reference_query_new(graph, &slice->timetable);
    Search *query = search_new(), *mr = search_new();
    if (!reference)
        search_bind(mr, &mr_engine, walks, slice, NULL);
    search_bind(query, &tb_engine, walks, slice, NULL);
    bool ok = true;
    for (int i = 0; ok && i < queries && graph->points.count > 0; i++) {
        Anchor origin = random_anchor(random, graph), destination = random_anchor(random, graph);
        Question question = {{&origin, 1}, {&destination, 1}, random_time(random, &slice->timetable), NEVER};
        Pareto expected = reference ? reference_search(reference, &question) : search_route(mr, &question);
        if (!pareto_equal(search_route(query, &question), expected))
            ok = FAIL(error, ULTRA_CORRUPT,
                      "from vertex %u to vertex %u %s second %d, the answer differs from a search without shortcuts",
                      origin.vertex, destination.vertex, reference ? "at" : "by", question.time);
    }
    search_free(query);
    search_free(mr);
    g_clear_pointer(&reference, reference_query_free);
    return ok;
}

bool snapshot_passes_samples(const UltraSnapshot *snapshot, int queries_per_slice, Error *error)
{
    for (size_t p = 0; p < snapshot->profiles.count; p++) {
        const SnapshotProfile *profile = &snapshot->profiles.at[p];
        g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
        for (size_t d = 0; d < snapshot->days.count; d++) {
            const Ultra__V1__StoredDay *day = snapshot->manifest->days[d];
            const StoredObject *stored[TIME_KINDS] = {day->slices[p], day->arrive_by->slices[p]};
            const Slice *slices[TIME_KINDS] = {snapshot->days.at[d].slices, snapshot->arrive_by_days.at[d].slices};
            for (TimeKind kind = 0; kind < TIME_KINDS; kind++)
                if (g_hash_table_add(seen, stored[kind]->sha256) &&
                    !slice_passes_samples(&profile->streets.graph, &profile->walks, &slices[kind][p], queries_per_slice,
                                          error))
                    return FAIL_IN(error, "snapshot %s, %s, %s", snapshot->id,
                                   date_text(snapshot->first_date + (Date)d).text, profile->name);
        }
    }
    return true;
}
