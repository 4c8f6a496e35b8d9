#include "street/obstacles.h"

/* Neither a place nor a map is exact, so a place this near to an obstacle may be on either side of it. */
#define ON_THE_LINE_METRES 1.0
#define ON_THE_TRACK_METRES 2.5
#define ON_THE_CARRIAGEWAY_METRES 3.5
/* A way may share its line with a wall or a quay. */
#define TOUCH_METRES 0.3

enum {
    MISPLACED_METRES = 10, /* a place that is shut in may belong on the other side of an obstacle this near */
    /* From a platform between tracks there must be some way out. */
    TRACK_SPACING_METRES = 15,
    STATION_WIDTH_METRES = 60,
    CORRIDOR_WIDTH_METRES = 150, /* and so there must from a place amid motorways and railways */
    OVER_TRACKS_SURCHARGE = 50,
    WAY_OUT_SURCHARGE = 250, /* how far a position looks for a gap in what shuts it in */
};

const Schema obstacles_schema =
    SCHEMA(OPTIONAL_ARRAY(Obstacles, points), OPTIONAL_ARRAY(Obstacles, stretches),
           OPTIONAL_VALUE(Obstacles, tree.leaf_count), OPTIONAL_ARRAY(Obstacles, tree.boxes));

void obstacles_add(Obstacles *obstacles, ObstacleKind kind, Point from, Point to)
{
    size_t count = obstacles->stretches.count;
    bool goes_on = count && point_equal(obstacles->points.at[obstacles->points.count - 1], from);
    if (!goes_on)
        ARRAY_PUSH(obstacles->points, from);
    Obstacle last = goes_on ? obstacles->stretches.at[count - 1] : (Obstacle){0};
    bool extends = goes_on && last.kind == kind && last.segment_count < MAX_OBSTACLE_SEGMENTS;
    ARRAY_RESIZE(obstacles->stretches, count + !extends);
    if (extends)
        obstacles->stretches.at[count - 1].segment_count++;
    else
        obstacles->stretches.at[count] = (Obstacle){(uint32_t)obstacles->points.count - 1, 1, (uint16_t)kind};
    ARRAY_PUSH(obstacles->points, to);
}

void obstacles_index(Obstacles *obstacles)
{
    size_t count = obstacles->stretches.count;
    Obstacle *unsorted = g_memdup2(obstacles->stretches.at, count * sizeof *unsorted);
    Box *boxes = g_new0(Box, count + 1);
    for (size_t i = 0; i < count; i++) {
        const Point *points = obstacles->points.at + unsorted[i].first_point;
        boxes[i] = box_of(points[0]);
        for (size_t p = 1; p <= unsorted[i].segment_count; p++)
            boxes[i] = box_union(boxes[i], box_of(points[p]));
    }
    g_autofree uint32_t *order = box_tree_build(&obstacles->tree, boxes, count);
    for (size_t leaf = 0; leaf < count; leaf++)
        obstacles->stretches.at[leaf] = unsorted[order[leaf]];
    g_free(unsorted);
    g_free(boxes);
}

bool obstacles_are_valid(const Obstacles *obstacles)
{
    bool valid = box_tree_is_valid(&obstacles->tree) && obstacles->tree.leaf_count == obstacles->stretches.count;
    for (size_t i = 0; valid && i < obstacles->stretches.count; i++) {
        Obstacle stretch = obstacles->stretches.at[i];
        valid = stretch.kind < NO_OBSTACLE && stretch.segment_count <= MAX_OBSTACLE_SEGMENTS &&
                (size_t)stretch.first_point + stretch.segment_count < obstacles->points.count;
    }
    return valid;
}

/* Positive if the point is to the left. It is exact for points within some hundred kilometres. */
static double turn(Point from, Point to, Point point)
{
    return lon_wrapped((double)to.lon - from.lon) * ((double)point.lat - from.lat) -
           ((double)to.lat - from.lat) * lon_wrapped((double)point.lon - from.lon);
}

/* How far along the line the segment crosses it, from 0 to 1, or -1. A point on a line counts as to its right. */
static double crossing(ObstacleSegment segment, Point from, Point to)
{
    double start = turn(segment.from, segment.to, from), end = turn(segment.from, segment.to, to);
    if ((start > 0) == (end > 0) || (turn(from, to, segment.from) > 0) == (turn(from, to, segment.to) > 0))
        return -1;
    return start / (start - end);
}

typedef struct Line Line;
struct Line {
    const Obstacles *obstacles;
    Point from, to;
    void (*meet)(Line *line, ObstacleSegment segment, double fraction);
    uint32_t kinds;
    /* For a surcharge. */
    Approach *approach;
    double metres, surcharge, wet_metres;
    size_t shores;
};

static void visit_stretch(Probe *probe G_GNUC_UNUSED, uint32_t leaf, void *context)
{
    Line *line = context;
    Obstacle stretch = line->obstacles->stretches.at[leaf];
    const Point *points = line->obstacles->points.at + stretch.first_point;
    for (size_t i = 0; i < stretch.segment_count; i++) {
        ObstacleSegment segment = {points[i], points[i + 1], stretch.kind};
        double fraction = crossing(segment, line->from, line->to);
        if (fraction >= 0)
            line->meet(line, segment, fraction);
    }
}

static void follow(Line *line)
{
    double radius = geo_metres(line->from, line->to) * 0.51 + 1;
    Probe probe = {plane_at(geo_between(line->from, line->to, 0.5)), radius * radius};
    box_tree_search(&line->obstacles->tree, &probe, visit_stretch, line);
}

static void note_kind(Line *line, ObstacleSegment segment, double fraction G_GNUC_UNUSED)
{
    line->kinds |= 1U << segment.kind;
}

uint32_t obstacles_crossed(const Obstacles *obstacles, Point from, Point to)
{
    Line line = {obstacles, from, to, .meet = note_kind};
    if (obstacles->stretches.count)
        follow(&line);
    return line.kinds;
}

static bool has_obstacle_at(const Approach *approach, uint32_t kinds, double east, double north)
{
    Point from = approach->from;
    double lon = from.lon + east / MAX(plane_at(from).metres_per_lon_unit, METRES_PER_UNIT / 100);
    Point to = {from.lat + (int32_t)(north / METRES_PER_UNIT), (int32_t)lon_wrapped(lon)};
    return obstacles_crossed(approach->obstacles, from, to) & kinds;
}

/* Whether obstacles of these kinds lie on two opposite sides. */
static bool is_flanked(const Approach *approach, Flanks *known, uint32_t kinds, double metres)
{
    static const Offset axes[] = {{1, 0}, {0, 1}, {M_SQRT1_2, M_SQRT1_2}, {M_SQRT1_2, -M_SQRT1_2}};
    for (size_t i = 0; *known == FLANKS_UNKNOWN && i < G_N_ELEMENTS(axes); i++) {
        double east = axes[i].x * metres, north = axes[i].y * metres;
        if (has_obstacle_at(approach, kinds, east, north) && has_obstacle_at(approach, kinds, -east, -north))
            *known = FLANKED;
    }
    if (*known == FLANKS_UNKNOWN)
        *known = NOT_FLANKED;
    return *known == FLANKED;
}

/* For any kind but a shore, `metres` along a line of `length`. */
static double surcharge_for(Approach *approach, ObstacleKind kind, double metres, double length)
{
    const uint32_t tracks = 1U << OBSTACLE_RAILWAY, corridors = tracks | 1U << OBSTACLE_MOTORWAY;
    double doubt = kind == OBSTACLE_RAILWAY    ? ON_THE_TRACK_METRES
                   : kind == OBSTACLE_MOTORWAY ? ON_THE_CARRIAGEWAY_METRES
                                               : ON_THE_LINE_METRES;
    if (metres > length - TOUCH_METRES || metres < doubt)
        return 0;
    if (kind == OBSTACLE_RIVER)
        return INFINITY;
    if (kind == OBSTACLE_RAILWAY && metres < STATION_WIDTH_METRES &&
        is_flanked(approach, &approach->by_tracks, tracks, TRACK_SPACING_METRES))
        return OVER_TRACKS_SURCHARGE;
    bool is_shut_in =
        kind != OBSTACLE_FENCE && is_flanked(approach, &approach->by_corridors, corridors, CORRIDOR_WIDTH_METRES);
    if (!approach->is_stop)
        return kind == OBSTACLE_FENCE || is_shut_in ? WAY_OUT_SURCHARGE : LAST_RESORT_METRES;
    return metres < MISPLACED_METRES || is_shut_in ? LAST_RESORT_METRES : INFINITY;
}

static void charge(Line *line, ObstacleSegment segment, double fraction)
{
    Approach *approach = line->approach;
    double metres = fraction * line->metres, length = line->metres - TOUCH_METRES;
    if (segment.kind == OBSTACLE_SHORE) {
        line->shores++;
        line->wet_metres = metres > length - TOUCH_METRES ? 0 : metres;
        return;
    }
    double surcharge = surcharge_for(approach, segment.kind, metres, length);
    if (surcharge > line->surcharge) {
        line->surcharge = surcharge;
        approach->met[approach->met_count++ % G_N_ELEMENTS(approach->met)] = segment;
    }
}

double approach_surcharge(Approach *approach, Point to, double enough)
{
    double metres = approach->obstacles->stretches.count ? geo_metres(approach->from, to) : 0;
    if (metres < ON_THE_LINE_METRES)
        return 0;
    for (size_t i = 0; i < MIN(approach->met_count, G_N_ELEMENTS(approach->met)); i++) {
        double fraction = crossing(approach->met[i], approach->from, to);
        double least = fraction < 0 ? 0 : surcharge_for(approach, approach->met[i].kind, fraction * metres, metres);
        if (least >= enough)
            return least;
    }
    /* The line runs a little past its end, to meet the shore under a way along the far quay. */
    Line line = {approach->obstacles,
                 approach->from,
                 geo_between(approach->from, to, 1 + TOUCH_METRES / metres),
                 charge,
                 .approach = approach,
                 .metres = metres + TOUCH_METRES};
    follow(&line);
    /* One shore is the way from a pier's stop to the land. Two have water between them. */
    if (line.shores > 1)
        return INFINITY;
    double landing = approach->is_stop ? 2 * WAY_OUT_SURCHARGE : WAY_OUT_SURCHARGE;
    return line.surcharge +
           (line.wet_metres > ON_THE_LINE_METRES ? landing + SURCHARGE_PER_WET_METRE * line.wet_metres : 0);
}
