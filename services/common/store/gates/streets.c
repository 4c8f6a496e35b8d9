/* Whether the stops still have their streets. A map of the wrong place is as large as the right one, so only what can
 * be reached from a stop counts. */
#include "common/store/gates/comparison.h"

typedef struct {
    double kilometres;
    double linked_percent; /* of the stops */
} Reach;

static bool *reach_from_stops(const Graph *graph)
{
    bool *is_reached = g_new0(bool, graph->points.count + 1);
    VertexId *queue = g_new(VertexId, graph->points.count + 1);
    size_t end = 0;
    for (; end < graph->stop_count; end++) {
        queue[end] = (VertexId)end;
        is_reached[end] = true;
    }
    for (size_t next = 0; next < end; next++) {
        for (EdgeId e = graph->first_edge.at[queue[next]]; e < graph->first_edge.at[queue[next] + 1]; e++) {
            VertexId head = graph->edges.at[e].head;
            if (!is_reached[head])
                queue[end++] = head;
            is_reached[head] = true;
        }
    }
    g_free(queue);
    return is_reached;
}

/* Such lines join the stops that no street is near. */
static bool is_straight_line(const Streets *streets, const Street *street)
{
    return street->from < streets->graph.stop_count && street->to < streets->graph.stop_count &&
           street->last_bend == street->first_bend + 1;
}

static Reach measure(const Streets *streets, uint32_t stop_count)
{
    bool *is_reached = reach_from_stops(&streets->graph);
    bool *counts = g_new0(bool, streets->streets.count + 1);
    bool *is_linked = g_new0(bool, stop_count + 1);
    Reach reach = {0};
    for (size_t s = 0; s < streets->streets.count; s++) {
        const Street *street = &streets->streets.at[s];
        counts[s] = street->from == NO_ID ? counts[street->parent]
                                          : is_reached[street->from] && !is_straight_line(streets, street);
        if (!counts[s])
            continue;
        reach.kilometres += streets->bends.at[street->last_bend].metres / 1000.0;
        is_linked[MIN(street->from, stop_count)] = is_linked[MIN(street->to, stop_count)] = true;
    }
    for (StopId stop = 0; stop < stop_count; stop++)
        reach.linked_percent += is_linked[stop] * 100.0 / stop_count;
    g_free(is_reached);
    g_free(counts);
    g_free(is_linked);
    return reach;
}

static bool has_map(const UltraSnapshot *snapshot)
{
    for (size_t i = 0; i < snapshot->manifest->n_inputs; i++)
        if (g_str_equal(snapshot->manifest->inputs[i]->kind, "osm"))
            return true;
    return false;
}

/* A profile's speed does not change its streets. */
static const SnapshotProfile *same_mode(const UltraSnapshot *snapshot, const char *name)
{
    size_t length = strcspn(name, ":");
    for (size_t p = 0; p < snapshot->profiles.count; p++) {
        const char *other = snapshot->profiles.at[p].name;
        if (strcspn(other, ":") == length && strncmp(other, name, length) == 0)
            return &snapshot->profiles.at[p];
    }
    return NULL;
}

void check_streets(const UltraSnapshot *before, const UltraSnapshot *after, int collapse_percent, json_t *faults)
{
    if (!has_map(before) || !has_map(after)) /* which is the operator's choice, and no fault of a source */
        return;
    for (size_t p = 0; p < before->profiles.count; p++) {
        const SnapshotProfile *old = &before->profiles.at[p], *new = same_mode(after, old->name);
        if (!new || old != same_mode(before, old->name))
            continue;
        Reach had = measure(&old->streets, before->catalog.first_seat);
        Reach kept = measure(&new->streets, after->catalog.first_seat);
        /* A new feed beyond the map lowers the share, and streets that lose their stops lower the number too. */
        bool lost_stops = loses_more(had.linked_percent, kept.linked_percent, collapse_percent) &&
                          loses_more(had.linked_percent * before->catalog.first_seat,
                                     kept.linked_percent * after->catalog.first_seat, collapse_percent);
        if (lost_stops || loses_more(had.kilometres, kept.kilometres, collapse_percent))
            add_fault(faults, "streets_lost",
                      "for %s, %.0f%% of the stops are linked to %.1f km of streets, in place of %.0f%% and %.1f km",
                      new->name, kept.linked_percent, kept.kilometres, had.linked_percent, had.kilometres);
    }
}
