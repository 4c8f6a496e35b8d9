/* Crossings of squares and platforms: a straight link between each two of an area's entrances that see each other.
 * An area past the sizes below is walked along its outline only. A way that ends inside an area, and a stop there, is
 * one more entrance, and also joins the outline on two sides. */
#include "base/scratch.h"
#include "base/sort.h"
#include "import/osm/osm.h"

enum { MAX_SIDES = 512, MAX_ENTRANCES = 24 };
enum { SIDES_PER_POINT = 1000, SPARE_SIDES = 10 * 1000 * 1000 }; /* that may be looked at to find points' areas */

typedef struct {
    Offset from, to;
} Side;

typedef struct {
    Plane plane;
    ARRAY(Side) sides;
    ARRAY(LinkId) links;     /* per side */
    ARRAY(NodeId) entrances; /* nodes that other ways share */
    ARRAY(NodeId) inner;
    Box box;
    WayRule rule;
    uint32_t loose_ends; /* the ends of all its ways, xored: 0 if the outline is closed */
    bool is_clipped;
} Area;

typedef ARRAY(Area) Areas;

static void area_fini(Area *area)
{
    ARRAY_FREE(area->sides);
    ARRAY_FREE(area->links);
    ARRAY_FREE(area->entrances);
    ARRAY_FREE(area->inner);
}

static void add_outline(Area *area, const Tracing *tracing, const Way *way, const uint8_t *uses)
{
    const Sketch *sketch = tracing->sketch;
    const uint32_t *refs = tracing->extract->refs.at + way->first_ref;
    if (!area->sides.count) {
        area->plane = plane_at(tracing->extract->nodes.at[refs[0]].point);
        area->box = box_of(area->plane.centre);
        area->rule = way->rule;
    }
    area->rule.metres_per_hour = MIN(area->rule.metres_per_hour, way->rule.metres_per_hour);
    area->rule = way->rule.is_area && !area->rule.is_area ? way->rule : area->rule;
    area->loose_ends ^= refs[0] ^ refs[way->ref_count - 1];
    for (uint32_t i = 0; i < way->ref_count; i++) {
        const OsmNode *node = &tracing->extract->nodes.at[refs[i]];
        area->is_clipped |= !node->is_located;
        area->box = box_union(area->box, box_of(node->point));
        if (uses[refs[i]] > 1 && (node->rule.pass == PASS_OPEN || way->rule.is_area))
            ARRAY_PUSH(area->entrances, tracing->first_node + refs[i]);
        LinkId id = i ? tracing->links[way->first_ref + i - 1] : NO_ID;
        if (id == NO_ID)
            continue;
        ARRAY_PUSH(area->links, id);
        ARRAY_PUSH(area->sides, (Side){plane_offset(&area->plane, sketch->nodes.at[sketch->links.at[id].from]),
                                       plane_offset(&area->plane, sketch->nodes.at[sketch->links.at[id].to])});
    }
}

/* How many usable ways use each node, up to two. A ring's closing node counts once. */
static uint8_t *count_uses(const Extract *extract)
{
    uint8_t *uses = SCRATCH_NEW(uint8_t, extract->nodes.count);
    for (size_t w = 0; w < extract->ways.count; w++) {
        const Way *way = &extract->ways.at[w];
        const uint32_t *refs = extract->refs.at + way->first_ref;
        for (uint32_t i = refs[0] == refs[way->ref_count - 1]; way->rule.metres_per_hour && i < way->ref_count; i++)
            uses[refs[i]] = uses[refs[i]] ? 2 : 1;
    }
    return uses;
}

static Areas find_areas(const Tracing *tracing, const uint8_t *uses)
{
    const Extract *extract = tracing->extract;
    size_t count = extract->ways.count;
    g_autofree uint64_t *ids = SCRATCH_NEW(uint64_t, count); /* per way; 0 for none */
    for (size_t w = 0; w < count; w++) {
        const Way *way = &extract->ways.at[w];
        ids[w] = way->area != NO_ID ? count + 1 + way->area : way_is_outline(extract, way) ? w + 1 : 0;
    }
    g_autofree uint32_t *order = order_by_key(ids, count);
    Areas areas = {0};
    for (size_t i = 0; i < count;) {
        Area area = {0};
        for (uint64_t id = ids[order[i]]; i < count && ids[order[i]] == id; i++)
            if (id)
                add_outline(&area, tracing, &extract->ways.at[order[i]], uses);
        ARRAY_SORT_DISTINCT(area.entrances, compare_uint32);
        if (area.sides.count && !area.is_clipped && !area.loose_ends)
            ARRAY_PUSH(areas, area);
        else
            area_fini(&area);
    }
    return areas;
}

/* Positive if the point is to the left. */
static double turn(Side side, Offset point)
{
    return (side.to.x - side.from.x) * (point.y - side.from.y) - (side.to.y - side.from.y) * (point.x - side.from.x);
}

static bool holds(const Area *area, Offset point)
{
    bool is_inside = false;
    for (size_t i = 0; i < area->sides.count; i++) {
        Side side = area->sides.at[i];
        if ((side.from.y > point.y) != (side.to.y > point.y))
            is_inside ^= (turn(side, point) > 0) == (side.to.y > side.from.y);
    }
    return is_inside;
}

/* Whether the line crosses no side, is none itself, and has its middle inside. */
static bool runs_inside(const Area *area, Side line)
{
    for (size_t i = 0; i < area->sides.count; i++) {
        Side side = area->sides.at[i];
        double straddle = turn(side, line.from) * turn(side, line.to);
        double from_turn = turn(line, side.from), to_turn = turn(line, side.to);
        if ((straddle < 0 && from_turn * to_turn < 0) || (from_turn == 0 && to_turn == 0))
            return false;
    }
    return holds(area, (Offset){(line.from.x + line.to.x) / 2, (line.from.y + line.to.y) / 2});
}

/* Finds the smallest area that holds a point, among those that its way may join. */
typedef struct {
    Areas areas;
    BoxTree tree;
    uint32_t *area_of; /* per leaf */
    size_t sides_left;
    const WayRule *way; /* NULL for a stop */
    Area *found;
} Atlas;

static bool reaches_level(const WayRule *way, const WayRule *area)
{
    return way->changes_level || way->footing == area->footing;
}

static bool may_join(const WayRule *way, const WayRule *area)
{
    if (!way)
        return area->setting == SETTING_PLATFORM || area->footing == FOOTING_OPEN;
    /* An underpass or a footbridge that ends at a platform has steps there, even if they are not mapped. */
    return reaches_level(way, area) ||
           (area->setting == SETTING_PLATFORM && area->footing == FOOTING_OPEN && way->setting == SETTING_PATH);
}

static double size_of(Box box)
{
    return ((double)box.high.lat - box.low.lat) * ((double)box.high.lon - box.low.lon);
}

static void visit_area(Probe *probe, uint32_t leaf, void *context)
{
    Atlas *atlas = context;
    Area *area = &atlas->areas.at[atlas->area_of[leaf]];
    atlas->sides_left -= MIN(atlas->sides_left, area->sides.count);
    if (!atlas->sides_left)
        probe->square_metres = 0;
    else if (may_join(atlas->way, &area->rule) && (!atlas->found || size_of(area->box) < size_of(atlas->found->box)) &&
             holds(area, plane_offset(&area->plane, probe->plane.centre)))
        atlas->found = area;
}

static Area *area_at(Atlas *atlas, Point point, const WayRule *way)
{
    Probe probe = {plane_at(point), 1e-6};
    atlas->way = way;
    atlas->found = NULL;
    atlas->sides_left += SIDES_PER_POINT;
    box_tree_search(&atlas->tree, &probe, visit_area, atlas);
    return atlas->found;
}

static void add_end(const Tracing *tracing, Area *area, NodeId end, const WayRule *way)
{
    NodeId top = end;
    if (tracing->mode == MODE_WHEELCHAIR && !reaches_level(way, &area->rule)) {
        top = sketch_add_node(tracing->sketch, tracing->sketch->nodes.at[end]);
        ARRAY_PUSH(tracing->sketch->links, (Link){end, top, .is_gate = true, .is_barred = true});
    }
    ARRAY_PUSH(area->inner, top);
}

static void find_inner_points(Areas areas, const Tracing *tracing, const Sites *sites, const uint8_t *uses)
{
    const Extract *extract = tracing->extract;
    Atlas atlas = {areas, .sides_left = SPARE_SIDES};
    g_autofree Box *boxes = SCRATCH_NEW(Box, areas.count);
    for (size_t i = 0; i < areas.count; i++)
        boxes[i] = areas.at[i].box;
    atlas.area_of = box_tree_build(&atlas.tree, boxes, areas.count);
    for (size_t w = 0; w < extract->ways.count; w++) {
        const Way *way = &extract->ways.at[w];
        for (uint32_t end = 0; way->rule.metres_per_hour && !way_is_outline(extract, way) && end < 2; end++) {
            uint32_t index = extract->refs.at[way->first_ref + end * (way->ref_count - 1)];
            const OsmNode *node = &extract->nodes.at[index];
            WayRule rule = way->rule;
            rule.changes_level |= node->rule.is_lift;
            bool is_end = node->is_located && (uses[index] == 1 || node->rule.is_lift);
            Area *area = is_end ? area_at(&atlas, node->point, &rule) : NULL;
            if (area)
                add_end(tracing, area, tracing->first_node + index, &rule);
        }
    }
    for (size_t s = 0; s < sites->sites.count; s++) {
        Site site = sites->sites.at[s];
        Area *area = site.kind == SITE_OUTDOORS ? area_at(&atlas, site.point, NULL) : NULL;
        if (area)
            ARRAY_PUSH(area->inner, sketch_add_node(tracing->sketch, site.point));
    }
    schema_free(&box_tree_schema, &atlas.tree);
    g_free(atlas.area_of);
}

/* The ends are left out, as an outline may run along a wall. */
static void join_unless_blocked(Sketch *sketch, WayRule rule, NodeId from, NodeId to)
{
    Link link = osm_link(sketch, from, to, rule);
    Point one = sketch->nodes.at[from], other = sketch->nodes.at[to];
    double margin = 0.5 / MAX(link.metres, 1);
    if (from != to &&
        (rule.footing != FOOTING_OPEN ||
         !obstacles_crossed(&sketch->obstacles, geo_between(one, other, margin), geo_between(other, one, margin))))
        ARRAY_PUSH(sketch->links, link);
}

static void cross(Sketch *sketch, Area *area)
{
    if (area->sides.count > MAX_SIDES || area->entrances.count > MAX_ENTRANCES)
        return;
    for (size_t i = 0; area->inner.count <= MAX_ENTRANCES && i < area->inner.count; i++)
        ARRAY_PUSH(area->entrances, area->inner.at[i]);
    ARRAY_SORT_DISTINCT(area->entrances, compare_uint32);
    for (size_t i = 0; i < area->entrances.count; i++) {
        for (size_t j = 0; j < i; j++) {
            NodeId from = area->entrances.at[i], to = area->entrances.at[j];
            Side line = {plane_offset(&area->plane, sketch->nodes.at[from]),
                         plane_offset(&area->plane, sketch->nodes.at[to])};
            if (runs_inside(area, line))
                join_unless_blocked(sketch, area->rule, from, to);
        }
    }
}

/* The nearest point of the outline that is not in the direction `away`, which is then set to its own. */
static Split nearest_side(const Sketch *sketch, const Area *area, Point point, Offset *away)
{
    Plane plane = plane_at(point);
    Split best = {NO_ID, 0, NO_ID};
    Offset avoided = *away;
    double least = INFINITY;
    for (size_t i = 0; i < area->links.count; i++) {
        const Link *link = &sketch->links.at[area->links.at[i]];
        Point from = sketch->nodes.at[link->from], to = sketch->nodes.at[link->to];
        Projection near = plane_project(&plane, from, to);
        Offset offset = plane_offset(&plane, geo_between(from, to, near.fraction));
        double along = offset.x * avoided.x + offset.y * avoided.y;
        bool is_opposite = along <= -0.5 * sqrt(near.square_metres * (avoided.x * avoided.x + avoided.y * avoided.y));
        if (near.square_metres < least && is_opposite) {
            least = near.square_metres;
            best = (Split){area->links.at[i], near.fraction, NO_ID};
            *away = offset;
        }
    }
    return best;
}

static void join_outlines(Sketch *sketch, Areas areas)
{
    typedef struct {
        NodeId inner;
        WayRule rule;
    } Spoke;
    ARRAY(Spoke) spokes = {0};
    Splits splits = {0};
    for (const Area *area = areas.at; area && area < areas.at + areas.count; area++) {
        for (size_t i = 0; i < area->inner.count; i++) {
            Point point = sketch->nodes.at[area->inner.at[i]];
            Offset away = {0, 0}, inner = plane_offset(&area->plane, point);
            for (int side = 0; side < 2; side++) {
                Split split = nearest_side(sketch, area, point, &away);
                /* Just short of the outline, to be inside. */
                Side line = {inner, {inner.x + 0.99 * away.x, inner.y + 0.99 * away.y}};
                if (split.link == NO_ID || (side && !runs_inside(area, line)))
                    break;
                ARRAY_PUSH(splits, split);
                ARRAY_PUSH(spokes, (Spoke){area->inner.at[i], area->rule});
            }
        }
    }
    sketch_split(sketch, &splits);
    for (size_t i = 0; i < spokes.count; i++)
        join_unless_blocked(sketch, spokes.at[i].rule, spokes.at[i].inner, splits.at[i].node);
    ARRAY_FREE(spokes);
    ARRAY_FREE(splits);
}

void osm_cross_areas(const Tracing *tracing, const Sites *sites)
{
    g_autofree uint8_t *uses = count_uses(tracing->extract);
    Areas areas = find_areas(tracing, uses);
    find_inner_points(areas, tracing, sites, uses);
    for (size_t i = 0; i < areas.count; i++)
        cross(tracing->sketch, &areas.at[i]);
    join_outlines(tracing->sketch, areas);
    for (size_t i = 0; i < areas.count; i++)
        area_fini(&areas.at[i]);
    ARRAY_FREE(areas);
}
