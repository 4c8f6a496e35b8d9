#include "import/sketch/finder.h"

/* How many metres nearer than an ordinary way these must be to a stop. */
enum { CUT_OFF_SURCHARGE = 3, OTHER_LEVEL_SURCHARGE = 10, STEPS_SURCHARGE = 10, PRIVATE_SURCHARGE = 15 };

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

/* Unlike a position, a stop may well be underground. */
static double surcharge_of(const Link *link, double metres)
{
    if (link->setting == SETTING_PLATFORM)
        return link->footing >= FOOTING_BRIDGE ? OTHER_LEVEL_SURCHARGE : 0;
    double surcharge = (link->is_barred ? STEPS_SURCHARGE : 0) +
                       (link->setting == SETTING_PIER ? SURCHARGE_PER_WET_METRE * metres : 0);
    if (link->footing == FOOTING_HIDDEN && link->setting == SETTING_ROAD)
        return surcharge + footing_surcharge(FOOTING_HIDDEN, metres);
    if (link->footing >= FOOTING_BRIDGE)
        return surcharge + (metres <= BRIDGE_HALF_WIDTH ? OTHER_LEVEL_SURCHARGE : LAST_RESORT_METRES);
    return surcharge + (link->footing == FOOTING_PRIVATE    ? PRIVATE_SURCHARGE
                        : link->footing == FOOTING_DOUBTFUL ? CUT_OFF_SURCHARGE
                                                            : 0);
}

typedef struct {
    const LinkFinder *finder;
    const bool *is_wanted;
    Approach *approach; /* NULL to heed nothing but distance */
    NearLink best;
} LinkSearch;

static void visit_link(Probe *probe, uint32_t leaf, void *context)
{
    LinkSearch *search = context;
    const Sketch *sketch = search->finder->sketch;
    LinkId id = search->finder->links[leaf];
    const Link *link = &sketch->links.at[id];
    if (!search->is_wanted[id] || link->is_gate)
        return;
    Projection projection = plane_project(&probe->plane, sketch->nodes.at[link->from], sketch->nodes.at[link->to]);
    if (projection.square_metres >= probe->square_metres)
        return;
    NearLink near = {id, projection.fraction, sqrt(projection.square_metres), sqrt(projection.square_metres)};
    if (search->approach)
        near.cost += surcharge_of(link, near.metres);
    if (search->approach && near.cost < search->best.cost)
        near.cost += approach_surcharge(search->approach, near_link_point(sketch, near), search->best.cost - near.cost);
    if (near.cost < search->best.cost) {
        probe->square_metres = MIN(probe->square_metres, near.cost * near.cost);
        search->best = near;
    }
}

static NearLink search_links(LinkSearch search, Point point, double reach)
{
    Probe probe = {plane_at(point), reach * reach};
    search.best = (NearLink){NO_ID, 0, INFINITY, INFINITY};
    box_tree_search(&search.finder->tree, &probe, visit_link, &search);
    return search.best;
}

NearLink link_finder_nearest(const LinkFinder *finder, Point point, const bool *is_wanted, double reach)
{
    return search_links((LinkSearch){.finder = finder, .is_wanted = is_wanted}, point, reach);
}

NearLink link_finder_best(const LinkFinder *finder, Point point, const bool *is_wanted, double reach)
{
    Approach approach = {.obstacles = &finder->sketch->obstacles, .from = point, .is_stop = true};
    return search_links((LinkSearch){finder, is_wanted, .approach = &approach}, point, reach);
}
