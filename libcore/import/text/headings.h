/* Tells what a heading that names no column was meant to be. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Every column that a table may have, also those that are not read. Each list is parted by spaces. */
typedef struct {
    const char *decisive; /* answers would be wrong if these were missed */
    const char *others;
} KnownColumns;

enum { MAX_HEADING_BYTES = 64 };

typedef enum { HEADING_FOREIGN, HEADING_ALIKE, HEADING_MISSPELT, HEADING_KNOWN } HeadingFit;

typedef struct {
    HeadingFit fit;
    char column[MAX_HEADING_BYTES]; /* the nearest, unless the heading is foreign */
    bool is_decisive;
} HeadingMatch;

/* "Stop ID" names stop_id. */
bool heading_names(const char *heading, const char *column);

HeadingMatch heading_match(const char *heading, const KnownColumns *known);
