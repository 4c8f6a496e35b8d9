/* What the map shows cannot be crossed, and what that means for a straight line from a place to a way. */
#pragma once

#include "street/box_tree.h"

typedef enum {
    OBSTACLE_FENCE, /* also walls, hedges, cliffs and ditches: an unmapped way past one is often near */
    OBSTACLE_RAILWAY,
    OBSTACLE_MOTORWAY,
    OBSTACLE_RIVER, /* the middle line of a river or canal */
    OBSTACLE_SHORE, /* the outline of water */
    NO_OBSTACLE
} ObstacleKind;

enum { MAX_OBSTACLE_SEGMENTS = 8 };

/* A stretch of an obstacle, and a leaf of the tree. */
typedef struct {
    uint32_t first_point;
    uint16_t segment_count; /* 1 to MAX_OBSTACLE_SEGMENTS */
    uint16_t kind;          /* ObstacleKind */
} Obstacle;

typedef struct {
    ARRAY(Point) points;
    ARRAY(Obstacle) stretches;
    BoxTree tree;
} Obstacles;

extern const Schema obstacles_schema;

void obstacles_add(Obstacles *obstacles, ObstacleKind kind, Point from, Point to);

/* Call it once, after the last is added. */
void obstacles_index(Obstacles *obstacles);
bool obstacles_are_valid(const Obstacles *obstacles);

/* A bit for each kind that the line crosses. A chain of lines cannot slip through an obstacle at a joint. */
uint32_t obstacles_crossed(const Obstacles *obstacles, Point from, Point to);

/* The surcharge for what is taken only if there is nothing else in reach. */
#define LAST_RESORT_METRES 1000.0

enum { SURCHARGE_PER_WET_METRE = 4 };

typedef struct {
    Point from, to;
    ObstacleKind kind;
} ObstacleSegment;

typedef enum { FLANKS_UNKNOWN, FLANKED, NOT_FLANKED } Flanks;

/* The straight lines from one place. Set the first three members, and zero the rest. */
typedef struct {
    const Obstacles *obstacles;
    Point from;
    bool is_stop; /* a stop may go without a link, but a position must join the streets if it can at all */
    Flanks by_tracks, by_corridors;
    ObstacleSegment met[8]; /* the last few that were in the way, which are likely to be again */
    size_t met_count;
} Approach;

/* How many metres longer the line counts for what it crosses: INFINITY if it may not be taken. Past `enough`, any
 * value that is no less may come back. */
double approach_surcharge(Approach *approach, Point to, double enough);
