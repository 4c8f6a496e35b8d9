/* Makes the Streets of a region. docs/streets.md has the rules. Free the result with schema_free. */
#pragma once

#include "base/report.h"
#include "import/sites.h"
#include "street/profile.h"
#include "street/streets.h"

/* Raised whenever the same input would give other bytes, so that a builder does not take older streets from a store. */
enum { STREETS_REVISION = 5 };

/* With no `osm_path` (NULL), the stops are joined by straight lines, and the report says so. Stop s is vertex s.
 * On failure the streets are left empty. */
bool streets_import(Streets *streets, const char *osm_path, Profile profile, const Sites *sites, Report *report,
                    Error *error);

/* For a plain network: copies the graph as it is, and draws each edge as a straight line. */
void streets_from_graph(Streets *streets, const Graph *graph);
