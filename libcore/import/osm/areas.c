/* Crossings of squares and platforms: a straight link between each two of an area's entrances that see each other.
 * An area past the sizes below is walked along its outline only. */
#include "base/sort.h"
#include "import/osm/osm.h"

enum { MAX_SIDES = 512, MAX_ENTRANCES = 24 };

typedef struct {
    Offset from, to;
} Side;

typedef struct {
    Plane plane;
    Side sides[MAX_SIDES];
    uint32_t entrances[MAX_ENTRANCES]; /* nodes that other ways share */
    size_t side_count, entrance_count;
    uint32_t metres_per_hour;
    Setting setting;
    uint32_t loose_ends; /* the ends of all its ways, xored: 0 if the outline is closed */
    bool is_unusable;
} Area;

/* The ways of a multipolygon may run in either direction, so a node where two meet comes up twice. */
static void add_entrance(Area *area, uint32_t node)
{
    for (size_t i = 0; i < area->entrance_count; i++)
        if (area->entrances[i] == node)
            return;
    if (area->entrance_count == MAX_ENTRANCES)
        area->is_unusable = true;
    else
        area->entrances[area->entrance_count++] = node;
}

static void add_outline(Area *area, const Extract *extract, const Way *way, const uint8_t *uses)
{
    const uint32_t *refs = extract->refs.at + way->first_ref;
    const OsmNode *nodes = extract->nodes.at;
    if (!area->side_count)
        area->plane = plane_at(nodes[refs[0]].point);
    area->metres_per_hour = MIN(area->metres_per_hour, way->rule.metres_per_hour);
    area->setting = way->rule.setting;
    area->loose_ends ^= refs[0] ^ refs[way->ref_count - 1];
    area->is_unusable |= area->side_count + way->ref_count - 1 > MAX_SIDES;
    for (uint32_t i = 0; i < way->ref_count && !area->is_unusable; i++) {
        const OsmNode *node = &nodes[refs[i]];
        area->is_unusable = !node->is_located;
        if (uses[refs[i]] > 1 && !node->is_barrier)
            add_entrance(area, refs[i]);
        if (i > 0)
            area->sides[area->side_count++] =
                (Side){plane_offset(&area->plane, nodes[refs[i - 1]].point), plane_offset(&area->plane, node->point)};
    }
}

/* Positive if the point is to the left. */
static double turn(Side side, Offset point)
{
    return (side.to.x - side.from.x) * (point.y - side.from.y) - (side.to.y - side.from.y) * (point.x - side.from.x);
}

/* Whether the line crosses no side, is none itself, and has its middle inside. */
static bool runs_inside(const Area *area, Side line)
{
    Offset middle = {(line.from.x + line.to.x) / 2, (line.from.y + line.to.y) / 2};
    bool is_inside = false;
    for (size_t i = 0; i < area->side_count; i++) {
        Side side = area->sides[i];
        double straddle = turn(side, line.from) * turn(side, line.to);
        double from_turn = turn(line, side.from), to_turn = turn(line, side.to);
        if ((straddle < 0 && from_turn * to_turn < 0) || (from_turn == 0 && to_turn == 0))
            return false;
        if ((side.from.y > middle.y) != (side.to.y > middle.y))
            is_inside ^= (turn(side, middle) > 0) == (side.to.y > side.from.y);
    }
    return is_inside;
}

static void cross(Sketch *sketch, const Area *area, NodeId first_node)
{
    for (size_t i = 0; i < area->entrance_count; i++) {
        for (size_t j = 0; j < i; j++) {
            NodeId from = first_node + area->entrances[i], to = first_node + area->entrances[j];
            Side line = {plane_offset(&area->plane, sketch->nodes.at[from]),
                         plane_offset(&area->plane, sketch->nodes.at[to])};
            if (!runs_inside(area, line))
                continue;
            Link link = sketch_straight_link(sketch, from, to, area->metres_per_hour);
            link.setting = (uint8_t)area->setting;
            ARRAY_PUSH(sketch->links, link);
        }
    }
}

/* How many ways use each node, up to two. A ring's closing node counts once. */
static uint8_t *count_uses(const Extract *extract)
{
    uint8_t *uses = g_new0(uint8_t, extract->nodes.count + 1);
    for (size_t w = 0; w < extract->ways.count; w++) {
        const Way *way = &extract->ways.at[w];
        const uint32_t *refs = extract->refs.at + way->first_ref;
        for (uint32_t i = refs[0] == refs[way->ref_count - 1]; i < way->ref_count; i++)
            uses[refs[i]] = uses[refs[i]] ? 2 : 1;
    }
    return uses;
}

void osm_cross_areas(Sketch *sketch, const Extract *extract, NodeId first_node)
{
    uint8_t *uses = count_uses(extract);
    uint64_t *areas = g_new0(uint64_t, extract->ways.count + 1); /* per way; 0 for none */
    for (size_t w = 0; w < extract->ways.count; w++) {
        const Way *way = &extract->ways.at[w];
        areas[w] = way->area != NO_ID ? extract->ways.count + 1 + way->area : way->rule.is_area ? w + 1 : 0;
    }
    g_autofree uint32_t *order = order_by_key(areas, extract->ways.count);
    for (size_t i = 0; i < extract->ways.count;) {
        uint64_t id = areas[order[i]];
        if (!id) {
            i++;
            continue;
        }
        Area area = {.metres_per_hour = UINT32_MAX};
        for (; i < extract->ways.count && areas[order[i]] == id; i++)
            add_outline(&area, extract, &extract->ways.at[order[i]], uses);
        if (!area.is_unusable && !area.loose_ends)
            cross(sketch, &area, first_node);
    }
    g_free(uses);
    g_free(areas);
}
