/* OpenStreetMap's ways as links and obstacles. */
#pragma once

#include "import/osm/extract.h"
#include "import/sketch/sketch.h"

/* Adds the streets of an .osm.pbf file that the profile may use, and the obstacles. */
bool osm_read(Sketch *sketch, const char *path, const Sites *sites, Profile profile, Report *report, Error *error);

/* An extract whose ways are in a sketch. */
typedef struct {
    Sketch *sketch;
    const Extract *extract;
    NodeId first_node; /* the sketch's node for the extract's first */
    LinkId *links;     /* per ref: the link to the way's next node, or NO_ID */
    Mode mode;
} Tracing;

/* Two-way, whatever the rule's direction. */
Link osm_link(const Sketch *sketch, NodeId from, NodeId to, WayRule rule);

/* Whether the way is all or part of the outline of an area that can be crossed. */
static inline bool way_is_outline(const Extract *extract, const Way *way)
{
    const uint32_t *refs = extract->refs.at + way->first_ref;
    return way->area != NO_ID || (way->rule.is_area && refs[0] == refs[way->ref_count - 1]);
}

/* Adds straight links across squares and platforms, and to the ways and stops that end inside them. */
void osm_cross_areas(const Tracing *tracing, const Sites *sites);
