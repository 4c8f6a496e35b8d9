/* Tells the street network from the fragments that clipping, access rules and mapping slips leave beside it.
 * A part is a strongly connected component, so one-way streets trap no one. */
#include "import/sketch/sketch.h"

enum {
    MAINLAND_METRES = 20000, /* a part with this much street is kept, as is the largest */
    /* A smaller part is kept for a stop that has no mainland in reach, if it has this much street... */
    REMOTE_ISLAND_METRES = 100,
    /* ...and, if it has this much, also when the mainland is only a channel away. */
    ISLAND_METRES = 1000,
};

typedef struct {
    NodeId node;
    uint32_t next;  /* in the node's incidence list */
    uint32_t entry; /* when the search came to it, from 1 */
} Frame;

/* Tarjan's algorithm, with a stack of its own. */
typedef struct {
    const Sketch *sketch;
    Incidence incidence;
    uint32_t *low; /* per node: the earliest entry that it reaches; 0 until it is seen */
    uint32_t *part;
    uint32_t entries, part_count;
    ARRAY(Frame) frames;
    ARRAY(NodeId) open;
} Parts;

static void enter(Parts *parts, NodeId node)
{
    parts->low[node] = ++parts->entries;
    parts->part[node] = NO_ID;
    ARRAY_PUSH(parts->frames, (Frame){node, parts->incidence.first[node], parts->entries});
    ARRAY_PUSH(parts->open, node);
}

static void leave(Parts *parts)
{
    Frame frame = parts->frames.at[--parts->frames.count];
    if (parts->low[frame.node] != frame.entry)
        return;
    while (parts->part[frame.node] == NO_ID)
        parts->part[parts->open.at[--parts->open.count]] = parts->part_count;
    parts->part_count++;
}

static void explore(Parts *parts, NodeId start)
{
    for (enter(parts, start); parts->frames.count;) {
        Frame *frame = &parts->frames.at[parts->frames.count - 1];
        if (frame->next == parts->incidence.first[frame->node + 1]) {
            leave(parts);
            continue;
        }
        const Link *link = &parts->sketch->links.at[parts->incidence.links[frame->next]];
        NodeId head = link_other_end(link, frame->node);
        bool leads_there = !link->is_one_way || link->from == frame->node;
        if (leads_there && !parts->low[head]) {
            enter(parts, head); /* the link is looked at again on the way back */
            continue;
        }
        if (leads_there && parts->part[head] == NO_ID)
            parts->low[frame->node] = MIN(parts->low[frame->node], parts->low[head]);
        frame->next++;
    }
}

/* Each node's part, numbered below the count of nodes. */
static uint32_t *find_parts(const Sketch *sketch)
{
    size_t count = sketch->nodes.count;
    Parts parts = {.sketch = sketch, .low = g_new0(uint32_t, count + 1), .part = g_new0(uint32_t, count + 1)};
    incidence_init(&parts.incidence, sketch);
    for (NodeId node = 0; node < count; node++)
        if (!parts.low[node])
            explore(&parts, node);
    incidence_fini(&parts.incidence);
    g_free(parts.low);
    ARRAY_FREE(parts.frames);
    ARRAY_FREE(parts.open);
    return parts.part;
}

static bool *links_of_parts(const Sketch *sketch, const uint32_t *part, const bool *is_kept)
{
    bool *marks = g_new0(bool, sketch->links.count + 1);
    for (size_t i = 0; i < sketch->links.count; i++)
        marks[i] = is_kept[part[sketch->links.at[i].from]] && is_kept[part[sketch->links.at[i].to]];
    return marks;
}

MainStreets sketch_find_main_streets(const LinkFinder *finder, const Sites *sites, Report *report)
{
    const Sketch *sketch = finder->sketch;
    uint32_t *part = find_parts(sketch);
    double *metres = g_new0(double, sketch->nodes.count + 1);
    double most = 0;
    for (size_t i = 0; i < sketch->links.count; i++) {
        const Link *link = &sketch->links.at[i];
        if (part[link->from] == part[link->to])
            metres[part[link->from]] += link->metres;
        most = MAX(most, metres[part[link->from]]);
    }
    bool *is_kept = g_new0(bool, sketch->nodes.count + 1);
    bool *is_sizeable = g_new0(bool, sketch->nodes.count + 1);
    for (size_t p = 0; p < sketch->nodes.count; p++) {
        is_kept[p] = metres[p] > 0 && metres[p] >= MIN(most, MAINLAND_METRES);
        is_sizeable[p] = metres[p] >= REMOTE_ISLAND_METRES;
    }
    bool *on_mainland = links_of_parts(sketch, part, is_kept);
    bool *on_sizeable = links_of_parts(sketch, part, is_sizeable);
    for (size_t s = 0; s < sites->sites.count; s++) {
        Site site = sites->sites.at[s];
        if (site.kind != SITE_OUTDOORS)
            continue;
        NearLink mainland = link_finder_nearest(finder, site.point, on_mainland);
        if (mainland.metres <= CHANNEL_METRES)
            continue;
        NearLink nearest = link_finder_nearest(finder, site.point, on_sizeable);
        if (nearest.metres >= mainland.metres)
            continue;
        uint32_t island = part[sketch->links.at[nearest.link].from];
        if (!is_kept[island] && (mainland.link == NO_ID || metres[island] >= ISLAND_METRES)) {
            is_kept[island] = true;
            report_count(report, "street_islands_kept", 1);
        }
    }
    uint64_t dropped = 0;
    for (size_t p = 0; p < sketch->nodes.count; p++)
        dropped += metres[p] > 0 && !is_kept[p];
    report_count(report, "street_fragments_dropped", dropped);
    MainStreets streets = {on_mainland, links_of_parts(sketch, part, is_kept)};
    g_free(part);
    g_free(metres);
    g_free(is_kept);
    g_free(is_sizeable);
    g_free(on_sizeable);
    return streets;
}
