#include "import/osm/osm.h"

#include <inttypes.h>

/* Each link gets its own copy of a barrier's node, so one can go up to the barrier but not through it. */
static NodeId end_of_link(Sketch *sketch, const OsmNode *node, NodeId id)
{
    return node->is_barrier ? sketch_add_node(sketch, node->point) : id;
}

/* Returns whether all its nodes are known. A clipped way is cut at the gaps, never joined across them. */
static bool add_way(Sketch *sketch, const Extract *extract, const Way *way, NodeId first_node)
{
    bool is_whole = true, is_reversed = way->rule.direction == BACKWARD_ONLY;
    for (uint32_t ref = way->first_ref; ref + 1 < way->first_ref + way->ref_count; ref++) {
        uint32_t tail = extract->refs.at[ref + is_reversed], head = extract->refs.at[ref + !is_reversed];
        bool is_known = extract->nodes.at[tail].is_located && extract->nodes.at[head].is_located;
        is_whole &= is_known;
        if (!is_known || tail == head)
            continue;
        NodeId from = end_of_link(sketch, &extract->nodes.at[tail], first_node + tail);
        NodeId to = end_of_link(sketch, &extract->nodes.at[head], first_node + head);
        Link link = sketch_straight_link(sketch, from, to, way->rule.metres_per_hour);
        link.is_one_way = way->rule.direction != BOTH_WAYS;
        link.setting = (uint8_t)way->rule.setting;
        ARRAY_PUSH(sketch->links, link);
    }
    return is_whole;
}

bool osm_read(Sketch *sketch, const char *path, Profile profile, Report *report, Error *error)
{
    g_auto(Extract) extract = {0};
    if (!extract_read(&extract, path, profile, error))
        return FAIL_IN(error, "%s", path);
    g_autofree char *file = g_path_get_basename(path);
    NodeId first_node = (NodeId)sketch->nodes.count;
    for (size_t node = 0; node < extract.nodes.count; node++)
        sketch_add_node(sketch, extract.nodes.at[node].point);
    for (size_t i = 0; i < extract.ways.count; i++)
        if (!add_way(sketch, &extract, &extract.ways.at[i], first_node))
            report_warn(report, "way_clipped", file, 0, "way %" PRId64 " lacks some nodes; the rest of it is used",
                        extract.ways.at[i].id);
    if (!sketch->links.count)
        return FAIL(error, ULTRA_INVALID, "%s: there is no street for %s in it", path, profile_name(profile).text);
    osm_cross_areas(sketch, &extract, first_node);
    return true;
}
