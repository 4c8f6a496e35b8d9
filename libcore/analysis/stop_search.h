/* Finds stops by name, in any language, and position. It reads the whole catalog each time, and so needs no index. */
#pragma once

#include "timetable/catalog.h"

/* The best first. */
typedef enum { FIT_EXACT, FIT_START, FIT_WORDS, FIT_INSIDE, FIT_NONE } NameFit;

typedef struct {
    const char *name; /* valid UTF-8; empty for any */
    bool has_near;
    Point near;
    uint32_t within_metres; /* of `near`; 0 for no limit */
    size_t limit;
} StopQuery;

typedef struct {
    const Catalog *catalog;
    LocationId id;
    UltraLocation location;
    NameFit fit;
    uint32_t metres;
    const char *region;
} StopMatch;

typedef ARRAY(StopMatch) StopMatches;

/* Sets `folded` to the text's words, in lower case and without accents, with one space between two. */
void name_fold(const char *text, GString *folded);

/* Adds the catalog's stations, and its stops that belong to none. Then keeps the best, in order. */
void stops_search(const Catalog *catalog, const char *region, const StopQuery *query, StopMatches *matches);
