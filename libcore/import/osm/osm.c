#include "import/osm/osm.h"

#include <inttypes.h>

#include "base/scratch.h"

Link osm_link(const Sketch *sketch, NodeId from, NodeId to, WayRule rule)
{
    Link link = sketch_straight_link(sketch, from, to, rule.metres_per_hour);
    link.setting = rule.setting;
    link.footing = rule.footing;
    link.sign = rule.sign;
    link.zone = rule.pass == PASS_PRIVATE ? ZONE_PRIVATE : ZONE_PUBLIC;
    link.is_barred = rule.pass == PASS_BARRED;
    return link;
}

/* Each link gets its own copy of a node that is not open, so one can go up to it but not through it, unless by a gate.
 * A door on the outline of a square bars only the way that leaves by it. */
static NodeId end_of_link(const Tracing *tracing, const Way *way, uint32_t index)
{
    const OsmNode *node = &tracing->extract->nodes.at[index];
    if (node->rule.pass == PASS_OPEN || (node->rule.spares_roads && way->rule.setting == SETTING_ROAD) ||
        (way->rule.is_area && way_is_outline(tracing->extract, way)))
        return tracing->first_node + index;
    NodeId copy = sketch_add_node(tracing->sketch, node->point);
    if (node->rule.pass != PASS_CLOSED)
        ARRAY_PUSH(tracing->sketch->links,
                   (Link){copy, tracing->first_node + index, .footing = FOOTING_HIDDEN, .zone = ZONE_PRIVATE,
                          .is_gate = true, .is_barred = node->rule.pass == PASS_BARRED});
    return copy;
}

static void add_link(const Tracing *tracing, const Way *way, uint32_t ref)
{
    bool is_reversed = way->rule.direction == BACKWARD_ONLY;
    NodeId from = end_of_link(tracing, way, tracing->extract->refs.at[ref + is_reversed]);
    NodeId to = end_of_link(tracing, way, tracing->extract->refs.at[ref + !is_reversed]);
    Link link = osm_link(tracing->sketch, from, to, way->rule);
    link.flow = way->rule.direction == BOTH_WAYS ? TWO_WAY : way->rule.is_pushed_back ? PUSHED_BACK : ONE_WAY;
    tracing->links[ref] = (LinkId)tracing->sketch->links.count;
    ARRAY_PUSH(tracing->sketch->links, link);
}

/* A fence stops short of an open gate. */
static Point end_of_obstacle(ObstacleKind kind, const OsmNode *end, const OsmNode *other)
{
    enum { HALF_GATE_METRES = 2 };
    if (kind != OBSTACLE_FENCE || !end->rule.is_gap)
        return end->point;
    double metres = geo_metres(end->point, other->point);
    return geo_between(end->point, other->point, HALF_GATE_METRES / MAX(metres, 2 * HALF_GATE_METRES));
}

/* Returns whether all its nodes are known. A clipped way is cut at the gaps, never joined across them. */
static bool add_way(const Tracing *tracing, const Way *way)
{
    const Extract *extract = tracing->extract;
    bool is_whole = true;
    for (uint32_t ref = way->first_ref; ref + 1 < way->first_ref + way->ref_count; ref++) {
        const OsmNode *tail = &extract->nodes.at[extract->refs.at[ref]];
        const OsmNode *head = &extract->nodes.at[extract->refs.at[ref + 1]];
        tracing->links[ref] = NO_ID;
        is_whole &= tail->is_located && head->is_located;
        if (!tail->is_located || !head->is_located || tail == head)
            continue;
        if (way->rule.metres_per_hour)
            add_link(tracing, way, ref);
        if (way->obstacle != NO_OBSTACLE)
            obstacles_add(&tracing->sketch->obstacles, way->obstacle, end_of_obstacle(way->obstacle, tail, head),
                          end_of_obstacle(way->obstacle, head, tail));
    }
    return is_whole;
}

bool osm_read(Sketch *sketch, const char *path, const Sites *sites, Profile profile, Report *report, Error *error)
{
    g_auto(Extract) extract = {0};
    if (!extract_read(&extract, path, profile, sketch->sign_writer, error))
        return FAIL_IN(error, "%s", path);
    g_autofree char *file = g_path_get_basename(path);
    g_autofree LinkId *links = SCRATCH_NEW(LinkId, extract.refs.count);
    Tracing tracing = {sketch, &extract, (NodeId)sketch->nodes.count, links, profile.mode};
    for (size_t node = 0; node < extract.nodes.count; node++) {
        NodeId added = sketch_add_node(sketch, extract.nodes.at[node].point);
        if (extract.nodes.at[node].rule.is_lift)
            ARRAY_PUSH(sketch->lifts, added);
    }
    for (size_t i = 0; i < extract.ways.count; i++)
        if (!add_way(&tracing, &extract.ways.at[i]) && extract.ways.at[i].rule.metres_per_hour)
            report_warn(report, "way_clipped", file, 0, "way %" PRId64 " lacks some nodes; the rest of it is used",
                        extract.ways.at[i].id);
    if (!sketch->links.count)
        return FAIL(error, ULTRA_INVALID, "%s: there is no street for %s in it", path, profile_name(profile).text);
    obstacles_index(&sketch->obstacles);
    osm_cross_areas(&tracing, sites);
    return true;
}
