/* The steps that lead from a map's ways and a feed's sites to a sketch that can be simplified, in their order. */
#pragma once

#include "import/sketch/finder.h"
#include "import/sketch/parts.h"

enum { CHANNEL_METRES = 150 }; /* a narrower gap between streets may be a fault of the map */

/* Drops the parts that are neither mainland nor island. */
void fragments_drop(Sketch *sketch, const Sites *sites, Report *report);

/* Gives the pavements that have no name their roads'. */
void pavements_name(Sketch *sketch);

/* Puts into the private zone what lies behind private ways and gates, and marks the footing of that and of what a
 * wheelchair cannot leave. `parts` are the sketch's. Returns a mark per link for the latter; free it with g_free. */
bool *enclaves_mark(Sketch *sketch, const Parts *parts);

typedef struct {
    double metres;   /* to its street, or INFINITY */
    NodeId foothold; /* this and the rest only if it has a street */
    LinkId link;
    Link way;      /* the street */
    NodeId road;   /* where a stop on a path could also join a road, or NO_ID */
    uint32_t part; /* of the streets */
    bool is_on_island, is_cut_off;
} SiteLink;

static inline bool site_is_linked(const SiteLink *link)
{
    return !isinf(link->metres);
}

/* Links the outdoor sites. Returns a SiteLink per site; free them with g_free. */
SiteLink *sites_link(Sketch *sketch, const Sites *sites);

/* Adds the passages that the profile can use, each in its zone. `links` is NULL if there is no map. */
void stations_add(Sketch *sketch, const Sites *sites, const SiteLink *links, Profile profile);

/* Per stop, CANNOT_ENTER and CANNOT_LEAVE if no way leads from the street or to it. */
void stations_find_cut_off(const Sketch *sketch, const Sites *sites, const SiteLink *links, uint8_t *cut_off);

/* Straight lines from each outdoor site to its nearest neighbour in each of six directions, within the site's reach in
 * metres. None crosses an obstacle. A site with a negative reach is left out. */
Links mesh_lines(const Sketch *sketch, const Sites *sites, const double *reach, uint32_t metres_per_hour);

/* Adds the lines that riders need beside a map: to stops that it does not reach, and across the street. */
void lines_add(Sketch *sketch, const Sites *sites, const SiteLink *links, Profile profile);

/* Drops the barred links, and the private gates that have public streets all round them. */
void enclaves_close(Sketch *sketch);

/* Takes out of their zones the links that no shortest walk would pass through anyway, as each vertex left in a zone
 * is there twice. Returns, per stop, how long a turn from going in to coming out must take to be of no use, or NEVER.
 * Free that with g_free. */
Seconds *zones_settle(Sketch *sketch, uint32_t stop_count);
