/* Links each outdoor site to the nearest point of a street, which splits the street there. */
#include "import/sketch/sketch.h"

enum {
    APART_METRES = 10,    /* how much nearer a bridge or tunnel must be than any other way */
    ROADSIDE_METRES = 20, /* a stop on a path is also joined to a road this near */
};

typedef struct {
    LinkId link;
    NodeId site;
    double fraction;
} Split;

static int compare_splits(const void *one, const void *other)
{
    const Split *a = one, *b = other;
    if (a->link != b->link)
        return COMPARE(a->link, b->link);
    return a->fraction != b->fraction ? COMPARE(a->fraction, b->fraction) : COMPARE(a->site, b->site);
}

static void add_part(Sketch *sketch, Link whole, NodeId from, NodeId to, double share)
{
    whole.from = from;
    whole.to = to;
    whole.seconds = (float)(whole.seconds * share);
    whole.metres = (float)(whole.metres * share);
    ARRAY_PUSH(sketch->links, whole);
}

/* Adds the link's parts, and the links to the sites. Sites that meet it at one point share a node. */
static void split_link(Sketch *sketch, Link whole, const Split *splits, size_t count, uint32_t metres_per_hour)
{
    NodeId node = whole.from;
    double done = 0;
    for (size_t i = 0; i < count; i++) {
        Point point = geo_between(sketch->nodes.at[whole.from], sketch->nodes.at[whole.to], splits[i].fraction);
        if (!point_equal(point, sketch->nodes.at[node])) {
            NodeId next = point_equal(point, sketch->nodes.at[whole.to]) ? whole.to : sketch_add_node(sketch, point);
            add_part(sketch, whole, node, next, splits[i].fraction - done);
            node = next;
            done = splits[i].fraction;
        }
        sketch_join(sketch, splits[i].site, node, metres_per_hour);
    }
    if (node != whole.to)
        add_part(sketch, whole, node, whole.to, 1 - done);
}

typedef ARRAY(Split) Splits;

/* Marks of the links that a site may be joined to. */
typedef struct {
    const bool *any, *within_reach, *roads;
} Choices;

/* Returns the first of the one or two links that the site is joined to. */
static NearLink choose_links(const LinkFinder *finder, Choices choices, NodeId site, Splits *splits)
{
    const Link *links = finder->sketch->links.at;
    Point point = finder->sketch->nodes.at[site];
    NearLink near = link_finder_nearest(finder, point, choices.any);
    if (near.link == NO_ID)
        return near;
    if (links[near.link].setting == SETTING_APART) {
        NearLink other = link_finder_nearest(finder, point, choices.within_reach);
        near = other.metres < near.metres + APART_METRES ? other : near;
    }
    ARRAY_PUSH(*splits, (Split){near.link, site, near.fraction});
    /* A pavement or cycle track may run for miles beside the stop's road with no mapped crossing. */
    if (links[near.link].setting == SETTING_PATH) {
        NearLink road = link_finder_nearest(finder, point, choices.roads);
        if (road.metres < ROADSIDE_METRES)
            ARRAY_PUSH(*splits, (Split){road.link, site, road.fraction});
    }
    return near;
}

static Splits find_splits(const LinkFinder *finder, const Sites *sites, MainStreets streets, SiteLink *site_links)
{
    const Sketch *sketch = finder->sketch;
    bool *within_reach = g_new0(bool, sketch->links.count + 1);
    bool *roads = g_new0(bool, sketch->links.count + 1);
    for (size_t i = 0; i < sketch->links.count; i++) {
        within_reach[i] = streets.is_kept[i] && sketch->links.at[i].setting != SETTING_APART;
        roads[i] = streets.is_kept[i] && sketch->links.at[i].setting == SETTING_ROAD;
    }
    Splits splits = {0};
    for (NodeId site = 0; site < sites->sites.count; site++) {
        NearLink near = {NO_ID, 0, INFINITY};
        if (sites->sites.at[site].kind == SITE_OUTDOORS)
            near = choose_links(finder, (Choices){streets.is_kept, within_reach, roads}, site, &splits);
        site_links[site] = (SiteLink){near.metres, near.link != NO_ID && !streets.on_mainland[near.link]};
    }
    g_free(within_reach);
    g_free(roads);
    return splits;
}

void sketch_link_sites(Sketch *sketch, const Sites *sites, Profile profile, SiteLink *site_links, Report *report)
{
    g_auto(LinkFinder) finder = {0};
    link_finder_init(&finder, sketch);
    MainStreets streets = sketch_find_main_streets(&finder, sites, report);
    bool *is_kept = streets.is_kept;
    Splits splits = find_splits(&finder, sites, streets, site_links);
    g_free(streets.on_mainland);
    ARRAY_SORT(splits, compare_splits);

    size_t old_count = sketch->links.count, kept = 0;
    for (size_t begin = 0, end = 0; begin < splits.count; begin = end) {
        LinkId link = splits.at[begin].link;
        while (end < splits.count && splits.at[end].link == link)
            end++;
        split_link(sketch, sketch->links.at[link], splits.at + begin, end - begin, profile_speed_on_foot(profile));
        is_kept[link] = false;
    }
    for (size_t link = 0; link < sketch->links.count; link++)
        if (link >= old_count || is_kept[link])
            sketch->links.at[kept++] = sketch->links.at[link];
    sketch->links.count = kept;
    g_free(is_kept);
    ARRAY_FREE(splits);
}
