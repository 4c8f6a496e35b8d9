/* What the timetables tell the street builder: where stops are, and the ways between them that feeds describe. */
#pragma once

#include "base/array.h"
#include "base/point.h"
#include "base/text.h"
#include "ultra/ultra.h"

typedef enum {
    SITE_OUTDOORS, /* to be linked to the streets: most stops, and entrances */
    SITE_INDOORS,  /* reached through passages only: stations, their nodes, and platforms behind an entrance */
    SITE_NOWHERE,  /* linked to nothing, and in no passage: seats, and stops with no position */
} SiteKind;

typedef struct {
    Point point;
    SiteKind kind;
    /* These two tell an island from a slip of the map, where no water is mapped. */
    uint16_t has_ferry;
    uint16_t shuttle_metres; /* to the one stop that all its rides go to or come from, if that is near; else 0 */
    TextId entrance;         /* its name, if it is one */
} Site;

typedef enum {
    PASSAGE_PATHWAY,
    PASSAGE_FARE_GATE,
    PASSAGE_LINE,     /* made up, between a station and a part that is also on the street */
    PASSAGE_ONLY_WAY, /* made up, for a platform that the feed keeps off the street */
} PassageKind;

/* One direction of a pathway, or of the way between two parts of a station. */
typedef struct {
    uint32_t from, to; /* sites */
    uint32_t metres;
    Seconds seconds;    /* on foot; NEVER if the feed gives none, so that the length decides */
    uint32_t has_steps; /* or is closed to wheelchairs for another reason */
    PassageKind kind;
    UltraWay way;
    int32_t stair_count;
    TextId signposted_as;
} Passage;

/* Site i is the catalog's location i, so the first `stop_count` are the stops. */
typedef struct {
    uint32_t stop_count;
    ARRAY(Site) sites;
    ARRAY(Passage) passages;
    ARRAY(char) stop_ids; /* for warnings: each stop's, with its NUL; or empty */
    Texts texts;
} Sites;

static inline void sites_fini(Sites *sites)
{
    ARRAY_FREE(sites->sites);
    ARRAY_FREE(sites->passages);
    ARRAY_FREE(sites->stop_ids);
    ARRAY_FREE(sites->texts);
}
