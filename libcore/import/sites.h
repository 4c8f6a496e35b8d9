/* What the timetables tell the street builder: where stops are, and the ways between them that feeds describe. */
#pragma once

#include "base/array.h"
#include "base/point.h"

typedef enum {
    SITE_OUTDOORS, /* to be linked to the streets: most stops, and entrances */
    SITE_INDOORS,  /* reached through passages only: stations, their nodes, and platforms behind an entrance */
    SITE_NOWHERE,  /* linked to nothing, and in no passage: seats, and stops with no position */
} SiteKind;

typedef struct {
    Point point;
    SiteKind kind;
} Site;

/* One direction of a pathway, of a transfer, or of the way between two parts of a station. */
typedef struct {
    uint32_t from, to; /* sites */
    uint32_t metres;
    Seconds seconds;    /* on foot; NEVER if the feed gives none, so that the length decides */
    uint32_t has_steps; /* or is closed to wheelchairs for another reason */
} Passage;

/* Site i is the catalog's location i, so the first `stop_count` are the stops. */
typedef struct {
    uint32_t stop_count;
    ARRAY(Site) sites;
    ARRAY(Passage) passages;
} Sites;
