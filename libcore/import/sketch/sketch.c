#include "import/sketch/sketch.h"

void sketch_fini(Sketch *sketch)
{
    ARRAY_FREE(sketch->nodes);
    ARRAY_FREE(sketch->links);
}

NodeId sketch_add_node(Sketch *sketch, Point point)
{
    ARRAY_PUSH(sketch->nodes, point);
    return (NodeId)sketch->nodes.count - 1;
}

Link sketch_straight_link(const Sketch *sketch, NodeId from, NodeId to, uint32_t metres_per_hour)
{
    double metres = geo_metres(sketch->nodes.at[from], sketch->nodes.at[to]);
    return (Link){.from = from, .to = to, .seconds = (float)(metres * 3600 / metres_per_hour), .metres = (float)metres};
}

void sketch_join(Sketch *sketch, NodeId from, NodeId to, uint32_t metres_per_hour)
{
    if (from != to)
        ARRAY_PUSH(sketch->links, sketch_straight_link(sketch, from, to, metres_per_hour));
}

void incidence_init(Incidence *incidence, const Sketch *sketch)
{
    /* Counts go two places up, so that filling moves each start to its final place. */
    uint32_t *first = g_new0(uint32_t, sketch->nodes.count + 2);
    LinkId *links = g_new0(LinkId, 2 * sketch->links.count + 1);
    for (size_t i = 0; i < sketch->links.count; i++) {
        first[sketch->links.at[i].from + 2]++;
        first[sketch->links.at[i].to + 2]++;
    }
    for (size_t node = 2; node < sketch->nodes.count + 2; node++)
        first[node] += first[node - 1];
    for (LinkId i = 0; i < sketch->links.count; i++) {
        links[first[sketch->links.at[i].from + 1]++] = i;
        links[first[sketch->links.at[i].to + 1]++] = i;
    }
    *incidence = (Incidence){first, links};
}

void incidence_fini(Incidence *incidence)
{
    g_free(incidence->first);
    g_free(incidence->links);
}

void link_finder_init(LinkFinder *finder, const Sketch *sketch)
{
    Box *boxes = g_new0(Box, sketch->links.count + 1);
    for (size_t i = 0; i < sketch->links.count; i++) {
        const Link *link = &sketch->links.at[i];
        boxes[i] = box_union(box_of(sketch->nodes.at[link->from]), box_of(sketch->nodes.at[link->to]));
    }
    finder->sketch = sketch;
    finder->links = box_tree_build(&finder->tree, boxes, sketch->links.count);
    g_free(boxes);
}

void link_finder_fini(LinkFinder *finder)
{
    schema_free(&box_tree_schema, &finder->tree);
    g_free(finder->links);
}

typedef struct {
    const LinkFinder *finder;
    const bool *is_wanted;
    NearLink best;
} LinkSearch;

static void visit_link(Probe *probe, uint32_t leaf, void *context)
{
    LinkSearch *search = context;
    const Sketch *sketch = search->finder->sketch;
    LinkId id = search->finder->links[leaf];
    if (!search->is_wanted[id])
        return;
    const Link *link = &sketch->links.at[id];
    Projection near = plane_project(&probe->plane, sketch->nodes.at[link->from], sketch->nodes.at[link->to]);
    if (near.square_metres < probe->square_metres) {
        probe->square_metres = near.square_metres;
        search->best = (NearLink){id, near.fraction, sqrt(near.square_metres)};
    }
}

NearLink link_finder_nearest(const LinkFinder *finder, Point point, const bool *is_wanted)
{
    LinkSearch search = {finder, is_wanted, {NO_ID, 0, INFINITY}};
    Probe probe = {plane_at(point), (double)MAX_LINK_METRES * MAX_LINK_METRES};
    box_tree_search(&finder->tree, &probe, visit_link, &search);
    return search.best;
}
