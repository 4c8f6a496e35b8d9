/* Links each outdoor site to the nearest point of a street, which splits the street there. */
#include "import/sketch/sketch.h"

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

void sketch_link_sites(Sketch *sketch, const Sites *sites, Profile profile, double *metres_to_street, Report *report)
{
    g_auto(LinkFinder) finder = {0};
    link_finder_init(&finder, sketch);
    g_autofree bool *is_kept = sketch_find_main_streets(&finder, sites, report);
    ARRAY(Split) splits = {0};
    for (NodeId site = 0; site < sites->sites.count; site++) {
        NearLink near = {NO_ID, 0, INFINITY};
        if (sites->sites.at[site].kind == SITE_OUTDOORS)
            near = link_finder_nearest(&finder, sites->sites.at[site].point, is_kept);
        metres_to_street[site] = near.metres;
        if (near.link != NO_ID)
            ARRAY_PUSH(splits, (Split){near.link, site, near.fraction});
    }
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
    ARRAY_FREE(splits);
}
