/* The index that stop search reads. It is made from a catalog in memory, and so serves snapshots of any age.
 *
 * An entry is a station, or a stop that belongs to none. Its names are its own, its platforms', their translations and
 * their codes. A name is a list of terms, and each term lists the names that it is in. */
#pragma once

#include "names/vocabulary.h"
#include "timetable/catalog.h"

typedef uint32_t EntryId;
typedef uint32_t NameId;

/* A point on a ball with the radius 1. */
typedef struct {
    double x, y, z;
} Direction3;

typedef struct {
    LocationId location;
    uint32_t calls;       /* at all its platforms */
    Direction3 direction; /* NaN if it has no position */
} Entry;

typedef struct {
    EntryId entry;
    uint32_t first_term; /* in `terms`; it ends where the next name starts */
    bool is_code;
} Name;

typedef struct StopNames {
    ARRAY(Entry) entries; /* the busiest first, and then by name and id */
    ARRAY(Name) names;    /* by entry, and one more */
    Indexes terms;
    Vocabulary vocabulary;
    Lists uses;           /* per term: its names */
    ARRAY(bool) is_minor; /* per term */
    IdPairs short_forms;  /* from an abbreviation's term to that of a word which it may stand for */
} StopNames;

/* `calls` has a number per stop, which says how busy it is. */
StopNames *stop_names_new(const Catalog *catalog, const uint32_t *calls);
void stop_names_free(StopNames *names);

Direction3 direction_of_point(Point point);
