/* The part of an OSM file that one profile can use, or cannot cross. Three passes read it, for relations, ways and
 * nodes, so the file may be in any order and only the nodes of those ways are ever held. */
#pragma once

#include "base/array.h"
#include "base/point.h"
#include "import/osm/access.h"

enum { MAX_WAY_NODES = 200 * 1000 * 1000 }; /* over all ways that are kept */
enum { MAX_NAMES_MIB = 1024 };              /* of their distinct names */

typedef struct {
    int64_t id;
    uint32_t first_ref, ref_count;
    WayRule rule;
    uint32_t area; /* the multipolygon that it outlines, or NO_ID */
    ObstacleKind obstacle;
} Way;

typedef struct {
    Point point;
    bool is_located;
    NodeRule rule;
} OsmNode;

typedef struct {
    ARRAY(Way) ways;      /* by id */
    ARRAY(uint32_t) refs; /* indexes of nodes */
    ARRAY(OsmNode) nodes; /* by id */
} Extract;

/* Call extract_fini even if it fails. */
bool extract_read(Extract *extract, const char *path, Profile profile, SignWriter *signs, Error *error);
void extract_fini(Extract *extract);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Extract, extract_fini)
