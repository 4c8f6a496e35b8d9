#include "import/sketch/parts.h"

typedef struct {
    NodeId node;
    uint32_t next;  /* in the node's incidence list */
    uint32_t entry; /* when the search came to it, from 1 */
} Frame;

/* Tarjan's algorithm, with a stack of its own. */
typedef struct {
    const Sketch *sketch;
    const bool *is_used;
    Incidence incidence;
    uint32_t *low; /* per node: the earliest entry that it reaches; 0 until it is seen */
    uint32_t *part;
    uint32_t entries, part_count;
    ARRAY(Frame) frames;
    ARRAY(NodeId) open;
} Tarjan;

static void enter(Tarjan *search, NodeId node)
{
    search->low[node] = ++search->entries;
    search->part[node] = NO_ID;
    ARRAY_PUSH(search->frames, (Frame){node, search->incidence.first[node], search->entries});
    ARRAY_PUSH(search->open, node);
}

static void leave(Tarjan *search)
{
    Frame frame = search->frames.at[--search->frames.count];
    if (search->low[frame.node] != frame.entry)
        return;
    while (search->part[frame.node] == NO_ID)
        search->part[search->open.at[--search->open.count]] = search->part_count;
    search->part_count++;
}

static void explore(Tarjan *search, NodeId start)
{
    for (enter(search, start); search->frames.count;) {
        Frame *frame = &search->frames.at[search->frames.count - 1];
        if (frame->next == search->incidence.first[frame->node + 1]) {
            leave(search);
            continue;
        }
        LinkId id = search->incidence.links[frame->next];
        const Link *link = &search->sketch->links.at[id];
        NodeId head = link_other_end(link, frame->node);
        bool leads_there = (!search->is_used || search->is_used[id]) && link_leads_from(link, frame->node);
        if (leads_there && !search->low[head]) {
            enter(search, head); /* the link is looked at again on the way back */
            continue;
        }
        if (leads_there && search->part[head] == NO_ID)
            search->low[frame->node] = MIN(search->low[frame->node], search->low[head]);
        frame->next++;
    }
}

Parts parts_find(const Sketch *sketch, const bool *is_used)
{
    size_t count = sketch->nodes.count;
    Parts parts = {g_new0(uint32_t, count + 1), g_new0(double, count + 1)};
    Tarjan search = {sketch, is_used, .low = g_new0(uint32_t, count + 1), .part = parts.of};
    incidence_init(&search.incidence, sketch);
    for (NodeId node = 0; node < count; node++)
        if (!search.low[node])
            explore(&search, node);
    for (size_t i = 0; i < sketch->links.count; i++) {
        const Link *link = &sketch->links.at[i];
        if ((!is_used || is_used[i]) && parts.of[link->from] == parts.of[link->to])
            parts.metres[parts.of[link->from]] += link->metres;
    }
    incidence_fini(&search.incidence);
    g_free(search.low);
    ARRAY_FREE(search.frames);
    ARRAY_FREE(search.open);
    return parts;
}

void parts_fini(Parts *parts)
{
    g_free(parts->of);
    g_free(parts->metres);
}

bool *parts_links(const Parts *parts, const Sketch *sketch, const bool *is_marked)
{
    bool *marks = g_new0(bool, sketch->links.count + 1);
    for (size_t i = 0; i < sketch->links.count; i++)
        marks[i] = is_marked[parts->of[sketch->links.at[i].from]] && is_marked[parts->of[sketch->links.at[i].to]];
    return marks;
}
