/* Streets while they are being imported: every node, and straight links between them. */
#pragma once

#include "base/report.h"
#include "import/sites.h"
#include "street/profile.h"
#include "street/streets.h"

typedef uint32_t NodeId; /* node i is site i; street nodes follow the sites */
typedef uint32_t LinkId;

enum {
    MAX_LINK_METRES = 500, /* from a stop to its street */
    MESH_METRES = 3000,    /* the longest straight line where there is no map */
    OFF_MAP_METRES = 1000, /* the longest straight line from a stop that the map does not reach */
    CHANNEL_METRES = 150,  /* a narrower gap between streets is taken for a fault of the map, not for water */
};

/* What a link is to a stop beside it. */
typedef enum {
    SETTING_PATH,
    SETTING_ROAD,
    SETTING_PLATFORM,
    SETTING_APART, /* a bridge, a tunnel or a motorway: it may well pass by out of reach */
} Setting;

typedef struct {
    NodeId from, to;
    float seconds, metres;
    uint8_t setting; /* Setting */
    bool is_one_way;
    bool is_passage; /* the feed's: no position snaps to it */
} Link;

typedef struct {
    ARRAY(Point) nodes;
    ARRAY(Link) links;
} Sketch;

/* The links at each node, whichever way they point. */
typedef struct {
    uint32_t *first; /* per node, and one more */
    LinkId *links;
} Incidence;

/* Finds the link that is nearest to a point. */
typedef struct {
    const Sketch *sketch;
    BoxTree tree;
    LinkId *links; /* per leaf */
} LinkFinder;

typedef struct {
    LinkId link; /* NO_ID if there is none in reach */
    double fraction, metres;
} NearLink;

void sketch_fini(Sketch *sketch);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Sketch, sketch_fini)
NodeId sketch_add_node(Sketch *sketch, Point point);

/* Adds a two-way link, unless the nodes are one. */
void sketch_join(Sketch *sketch, NodeId from, NodeId to, uint32_t metres_per_hour);
Link sketch_straight_link(const Sketch *sketch, NodeId from, NodeId to, uint32_t metres_per_hour);

static inline NodeId link_other_end(const Link *link, NodeId end)
{
    return link->from == end ? link->to : link->from;
}

void incidence_init(Incidence *incidence, const Sketch *sketch);
void incidence_fini(Incidence *incidence);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Incidence, incidence_fini)

void link_finder_init(LinkFinder *finder, const Sketch *sketch);
void link_finder_fini(LinkFinder *finder);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(LinkFinder, link_finder_fini)

/* Looks within MAX_LINK_METRES, among the links that `is_wanted` marks. */
NearLink link_finder_nearest(const LinkFinder *finder, Point point, const bool *is_wanted);

/* The steps of an import, in order. */

/* A mark per link. Free both with g_free. */
typedef struct {
    bool *on_mainland;
    bool *is_kept; /* the mainland, and the islands that have stops */
} MainStreets;

MainStreets sketch_find_main_streets(const LinkFinder *finder, const Sites *sites, Report *report);

typedef struct {
    double metres; /* to its street, or INFINITY */
    bool is_on_island;
} SiteLink;

/* Drops the fragments and links the sites to the rest. Fills in a SiteLink for each. */
void sketch_link_sites(Sketch *sketch, const Sites *sites, Profile profile, SiteLink *site_links, Report *report);

/* Joins each outdoor site to its nearest neighbour in each of six directions, within the site's reach in metres. */
void sketch_add_mesh(Sketch *sketch, const Sites *sites, const double *reach, uint32_t metres_per_hour);

/* Contracts the nodes of degree 1 and 2 that are not stops. Fills all of `streets` but the index and the speed. */
void sketch_simplify(const Sketch *sketch, uint32_t stop_count, Streets *streets);
