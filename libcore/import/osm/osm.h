/* OpenStreetMap's ways as links. */
#pragma once

#include "import/osm/extract.h"
#include "import/sketch/sketch.h"

/* Adds the streets of an .osm.pbf file that the profile may use. */
bool osm_read(Sketch *sketch, const char *path, Profile profile, Report *report, Error *error);

/* Adds straight links across squares and platforms. The extract's node i is the sketch's node `first_node` + i. */
void osm_cross_areas(Sketch *sketch, const Extract *extract, NodeId first_node);
