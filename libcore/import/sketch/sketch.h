/* Streets while they are being imported: every node, and straight links between them. */
#pragma once

#include "base/lists.h"
#include "base/report.h"
#include "import/sites.h"
#include "street/profile.h"
#include "street/streets.h"

typedef uint32_t NodeId; /* node i is site i; street nodes follow the sites */
typedef uint32_t LinkId;

/* What a link is to a stop beside it. */
typedef enum { SETTING_PATH, SETTING_ROAD, SETTING_PLATFORM, SETTING_PIER } Setting;

/* A walk may begin by stepping down through the zones and end by stepping up, but never steps up and then down. So no
 * zone but the first is a way through. A node is in the lowest zone of its links. */
typedef enum {
    ZONE_PUBLIC,
    ZONE_PRIVATE, /* private ways, and all that is reached only by them */
    ZONE_RIDERS,  /* links that were made up, and the paid areas of stations */
} Zone;

typedef struct {
    NodeId from, to;
    float seconds, metres;
    uint8_t setting;   /* Setting */
    uint8_t footing;   /* Footing */
    uint8_t flow;      /* Flow */
    uint8_t zone;      /* Zone */
    bool is_passage;   /* it is one-way, and no position snaps to it */
    bool is_site_link; /* between a site and its street */
    bool is_gate;      /* it has no length, and leads from the end of a link to the node that bars the way */
    bool is_barred;    /* a walker's, until the wheelchair's stops are linked */
    SignId sign;
} Link;

typedef ARRAY(Link) Links;

typedef struct {
    ARRAY(Point) nodes;
    Links links;
    Obstacles obstacles;
    uint32_t speed_on_foot; /* in metres per hour */
    Signs signs;            /* those that links name, in any order; it has nothing on bends or edges */
    SignWriter *sign_writer;
    Indexes lifts; /* the nodes that are one */
} Sketch;

void sketch_fini(Sketch *sketch);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Sketch, sketch_fini)
NodeId sketch_add_node(Sketch *sketch, Point point);

/* Two-way and public. */
Link sketch_straight_link(const Sketch *sketch, NodeId from, NodeId to, uint32_t metres_per_hour);

/* Drops the links that are not marked. The others are numbered anew. */
void sketch_keep_links(Sketch *sketch, const bool *is_kept);

/* Each node's Zone. Free it with g_free. */
uint8_t *sketch_node_zones(const Sketch *sketch);

typedef struct {
    LinkId link;
    double fraction;
    NodeId node; /* the result */
} Split;

typedef ARRAY(Split) Splits;

/* Finds or makes a node at each of these points. A link keeps its id for its first part, and the others are added. */
void sketch_split(Sketch *sketch, Splits *splits);

static inline NodeId link_other_end(const Link *link, NodeId end)
{
    return link->from == end ? link->to : link->from;
}

static inline bool link_leads_from(const Link *link, NodeId end)
{
    return link->flow != ONE_WAY || link->from == end;
}

/* The links at each node, whichever way they point. */
typedef struct {
    uint32_t *first; /* per node, and one more */
    LinkId *links;
} Incidence;

void incidence_init(Incidence *incidence, const Sketch *sketch);
void incidence_fini(Incidence *incidence);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Incidence, incidence_fini)

/* Disjoint sets of the numbers below `count`, each alone at first. Free them with g_free. */
uint32_t *sets_new(size_t count);
uint32_t sets_find(uint32_t *sets, uint32_t item);
void sets_join(uint32_t *sets, uint32_t one, uint32_t other);

/* Contracts the nodes of degree 1 and 2 that are not stops, and doubles the vertices that are not public. Fills all of
 * `streets` but the index, the speed and the obstacles. `turn_seconds` is zones_settle's, or NULL. */
void sketch_simplify(const Sketch *sketch, uint32_t stop_count, const Seconds *turn_seconds, Streets *streets);
