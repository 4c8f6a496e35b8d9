/* Links each outdoor site to the best point of a street, which splits the street there. */
#include "base/scratch.h"
#include "import/sketch/steps.h"

enum { ROADSIDE_METRES = 20 }; /* a stop on a path may also be joined to a road this near */

/* Marks per link. */
typedef struct {
    const bool *any, *roads, *is_cut_off;
} Choices;

/* Its foothold and road are indexes of splits for now. */
static SiteLink choose_street(const LinkFinder *finder, Choices choices, Point point, Splits *splits)
{
    NearLink near = link_finder_best(finder, point, choices.any, MAX_LINK_METRES);
    if (near.link == NO_ID)
        return (SiteLink){.metres = INFINITY};
    SiteLink link = {near.metres, (NodeId)splits->count, .way = finder->sketch->links.at[near.link], .road = NO_ID};
    link.is_cut_off = choices.is_cut_off[near.link] || link.way.is_barred;
    ARRAY_PUSH(*splits, (Split){near.link, near.fraction, NO_ID});
    /* A pavement or cycle track may run for miles beside the stop's road with no mapped crossing. */
    if (link.way.setting == SETTING_PATH && link.way.footing == FOOTING_OPEN) {
        NearLink road = link_finder_best(finder, point, choices.roads, ROADSIDE_METRES);
        if (road.cost < ROADSIDE_METRES) {
            link.road = (NodeId)splits->count;
            ARRAY_PUSH(*splits, (Split){road.link, road.fraction, NO_ID});
        }
    }
    return link;
}

static SiteLink *choose_streets(Sketch *sketch, const Sites *sites, Splits *splits)
{
    g_auto(Parts) parts = parts_find(sketch, NULL);
    g_autofree bool *is_cut_off = enclaves_mark(sketch, &parts);
    g_autofree bool *any = SCRATCH_NEW(bool, sketch->links.count);
    g_autofree bool *roads = SCRATCH_NEW(bool, sketch->links.count);
    double most = 0;
    for (size_t i = 0; i < sketch->links.count; i++) {
        const Link *link = &sketch->links.at[i];
        any[i] = true;
        roads[i] = link->setting == SETTING_ROAD && link->footing == FOOTING_OPEN;
        most = MAX(most, parts.metres[parts.of[link->from]]);
    }
    g_auto(LinkFinder) finder = {0};
    link_finder_init(&finder, sketch);
    SiteLink *links = SCRATCH_NEW(SiteLink, sites->sites.count);
    for (NodeId site = 0; site < sites->sites.count; site++) {
        SiteLink *link = &links[site];
        link->metres = INFINITY;
        if (sites->sites.at[site].kind == SITE_OUTDOORS)
            *link = choose_street(&finder, (Choices){any, roads, is_cut_off}, sketch->nodes.at[site], splits);
        if (site_is_linked(link)) {
            link->part = parts.of[link->way.from];
            link->is_on_island = parts.metres[link->part] < MIN(most, MAINLAND_METRES);
        }
    }
    return links;
}

SiteLink *sites_link(Sketch *sketch, const Sites *sites)
{
    Splits splits = {0};
    SiteLink *links = choose_streets(sketch, sites, &splits);
    sketch_split(sketch, &splits);
    for (NodeId site = 0; splits.count && site < sites->sites.count; site++) {
        SiteLink *link = &links[site];
        if (!site_is_linked(link))
            continue;
        link->foothold = splits.at[link->foothold].node;
        link->road = link->road == NO_ID ? NO_ID : splits.at[link->road].node;
        link->link = (LinkId)sketch->links.count;
        Link line = sketch_straight_link(sketch, site, link->foothold, sketch->speed_on_foot);
        line.footing = link->is_cut_off ? MAX(link->way.footing, FOOTING_DOUBTFUL) : link->way.footing;
        line.zone = ZONE_RIDERS;
        line.is_site_link = true;
        ARRAY_PUSH(sketch->links, line);
    }
    ARRAY_FREE(splits);
    return links;
}
