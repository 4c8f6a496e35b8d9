/* The columns that the GTFS reference of April 2026 defines, in the tables that are read. */
#pragma once

#include "import/text/headings.h"

/* NULL for another table. */
const KnownColumns *gtfs_columns(const char *table);
