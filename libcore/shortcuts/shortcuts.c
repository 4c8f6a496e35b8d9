#include "shortcuts/shortcuts.h"

#include <stdatomic.h>

#include "shortcuts/lane_search.h"

const ShortcutSizes usual_shortcut_sizes = {.most_tag_bits = LABEL_BITS,
                                            .most_rule_steps = 1024,
                                            .most_whole_rows = 1 << 16,
                                            .longest_first_walk = 3 * 3600,
                                            .most_first_stops = 512,
                                            .most_arcs_up = 4,
                                            .most_steps_down = 1,
                                            .most_neighbours = 128,
                                            .near_neighbours = 8};

const Schema shortcuts_schema = SCHEMA(ARRAY_FIELD(Shortcuts, first_boarding), ARRAY_FIELD(Shortcuts, boardings));

#define TOO_MANY "one day needs more than 2^32 shortcuts; split the region"

typedef struct {
    EventId board;
    uint32_t next;
} Link;

/* The shortcuts so far, as a sorted list for each event, so that the order of finding them does not show. */
typedef struct {
    uint32_t *heads;   /* per event; 0 ends a list */
    ARRAY(Link) links; /* the first is unused */
} Collection;

static bool collect(Collection *collection, const Shortcut *found, size_t count)
{
    if (collection->links.count + count >= NO_ID)
        return false;
    ARRAY_RESERVE(collection->links, collection->links.count + count);
    Link *links = collection->links.at;
    for (size_t i = 0; i < count; i++) {
        uint32_t *place = &collection->heads[found[i].alight];
        while (*place != 0 && links[*place].board < found[i].board)
            place = &links[*place].next;
        if (*place == 0 || links[*place].board != found[i].board) {
            links[collection->links.count] = (Link){found[i].board, *place};
            *place = (uint32_t)collection->links.count++;
        }
    }
    return true;
}

static void flatten(Shortcuts *shortcuts, const Collection *collection, size_t event_count)
{
    ARRAY_RESERVE(shortcuts->first_boarding, event_count + 1);
    ARRAY_RESERVE(shortcuts->boardings, collection->links.count);
    ARRAY_PUSH(shortcuts->first_boarding, 0);
    for (EventId event = 0; event < event_count; event++) {
        for (uint32_t link = collection->heads[event]; link != 0; link = collection->links.at[link].next)
            ARRAY_PUSH(shortcuts->boardings, collection->links.at[link].board);
        ARRAY_PUSH(shortcuts->first_boarding, (uint32_t)shortcuts->boardings.count);
    }
}

typedef struct {
    size_t cluster;
    uint64_t departures;
} Job;

static int by_falling_size(const void *one, const void *other)
{
    const Job *a = one, *b = other;
    return a->departures != b->departures ? COMPARE(b->departures, a->departures) : COMPARE(a->cluster, b->cluster);
}

/* The large clusters come first, so that the threads end together. */
static Job *list_jobs(const LaneNetwork *network)
{
    Job *jobs = g_new0(Job, cluster_count(network) + 1);
    for (size_t cluster = 0; cluster < cluster_count(network); cluster++)
        jobs[cluster] = (Job){cluster, cluster_size(network, cluster)};
    qsort(jobs, cluster_count(network), sizeof *jobs, by_falling_size);
    return jobs;
}

static UltraStatus search_clusters(const Neighbours *neighbours, Share share, Collection *collection, const Work *work)
{
    const LaneNetwork *network = neighbours->network;
    uint64_t done = 0, total = 0;
    g_autofree Job *jobs = list_jobs(network);
    for (size_t j = share.index; j < cluster_count(network); j += share.count)
        total += jobs[j].departures;
    atomic_int status = ULTRA_OK;
#pragma omp parallel num_threads(work->threads)
    {
        LaneSearch *search = lane_search_new(network, neighbours);
#pragma omp for schedule(dynamic)
        for (size_t j = share.index; j < cluster_count(network); j += share.count) {
            if (atomic_load(&status) != ULTRA_OK)
                continue;
            lane_search_run(search, jobs[j].cluster);
#pragma omp critical(shortcuts)
            {
                done += jobs[j].departures;
                if (!collect(collection, search->found.at, search->found.count))
                    atomic_store(&status, ULTRA_TOO_LARGE);
                else if (work->progress && !work->progress(work->context, done, total))
                    atomic_store(&status, ULTRA_CANCELLED);
            }
        }
        lane_search_free(search);
    }
    return (UltraStatus)atomic_load(&status);
}

/* The runs that one call searches. */
typedef struct {
    Share share;
    RunFilter filter;
} Scope;

static bool compute(Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes,
                    Scope scope, const Work *work, Error *error)
{
    *shortcuts = (Shortcuts){0};
    LaneNetwork network;
    lane_network_init(&network, timetable, walks, sizes);
    network.filter = scope.filter;
    g_autofree uint32_t *heads = g_new0(uint32_t, timetable->arrivals.count + 1);
    Collection collection = {.heads = heads};
    ARRAY_RESIZE(collection.links, 1);
    Neighbours neighbours;
    neighbours_init(&neighbours, &network);
    UltraStatus status = search_clusters(&neighbours, scope.share, &collection, work);
    neighbours_fini(&neighbours);
    lane_network_fini(&network);
    if (status == ULTRA_OK)
        flatten(shortcuts, &collection, timetable->arrivals.count);
    ARRAY_FREE(collection.links);
    if (status == ULTRA_TOO_LARGE)
        return FAIL(error, status, TOO_MANY);
    return status == ULTRA_OK || FAIL(error, status, "the search for shortcuts was cancelled");
}

bool shortcuts_compute(Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes,
                       const Work *work, Error *error)
{
    return compute(shortcuts, timetable, walks, sizes, (Scope){.share = {0, 1}}, work, error);
}

bool shortcuts_compute_share(Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes,
                             Share share, const Work *work, Error *error)
{
    return compute(shortcuts, timetable, walks, sizes, (Scope){.share = share}, work, error);
}

bool shortcuts_compute_runs(Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks, ShortcutSizes sizes,
                            RunFilter filter, const Work *work, Error *error)
{
    sizes.most_neighbours /= 4; /* long lists would take longer to make than a few runs take to search */
    return compute(shortcuts, timetable, walks, sizes, (Scope){{0, 1}, filter}, work, error);
}

bool shortcuts_merge(Shortcuts *shortcuts, const Shortcuts *shares, size_t count, Error *error)
{
    *shortcuts = (Shortcuts){0};
    size_t event_count = shares[0].first_boarding.count - 1;
    g_autofree uint32_t *heads = g_new0(uint32_t, event_count + 1);
    Collection collection = {.heads = heads};
    ARRAY_RESIZE(collection.links, 1);
    bool fits = true;
    for (EventId event = 0; event < event_count; event++)
        for (const Shortcuts *share = shares; share < shares + count; share++)
            for (uint32_t i = share->first_boarding.at[event]; fits && i < share->first_boarding.at[event + 1]; i++)
                fits = collect(&collection, &(Shortcut){.alight = event, .board = share->boardings.at[i]}, 1);
    if (fits)
        flatten(shortcuts, &collection, event_count);
    ARRAY_FREE(collection.links);
    return fits || FAIL(error, ULTRA_TOO_LARGE, TOO_MANY);
}

static bool can_be_made(const Timetable *timetable, EventId alight, EventId board)
{
    if (board >= timetable->departures.count || timetable->departures.at[board] < timetable->arrivals.at[alight])
        return false;
    const Route *route = timetable_route_of(timetable, board);
    return timetable->route_stops.at[route->first_stop + (board - route->first_event) % route->stop_count].allows &
           CAN_BOARD;
}

bool shortcuts_check(const Shortcuts *shortcuts, const Timetable *timetable, Error *error)
{
    const uint32_t *first = shortcuts->first_boarding.at;
    bool valid = shortcuts->first_boarding.count == timetable->arrivals.count + 1 && first[0] == 0;
    for (EventId event = 0; valid && event < timetable->arrivals.count; event++) {
        valid = first[event] <= first[event + 1] && first[event + 1] <= shortcuts->boardings.count;
        for (uint32_t i = first[event]; valid && i < first[event + 1]; i++)
            valid = can_be_made(timetable, event, shortcuts->boardings.at[i]);
    }
    return valid || FAIL(error, ULTRA_CORRUPT, "its shortcuts do not fit the timetable");
}

void shortcuts_fini(Shortcuts *shortcuts)
{
    ARRAY_FREE(shortcuts->first_boarding);
    ARRAY_FREE(shortcuts->boardings);
}
