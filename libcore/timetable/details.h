/* The part of the catalog that no search reads: what a feed tells riders about its dates, trips, calls and stops. A
 * snapshot may lack any of it. Trips whose calls have equal lists share one. */
#pragma once

#include "base/date.h"
#include "base/schema.h"
#include "base/text.h"
#include "ultra/ultra.h"

typedef struct {
    TextId short_name;
    uint32_t first_sequence; /* of its call_count sequences */
    uint32_t first_note;     /* of its call_count notes; NO_ID if they would all be zero */
    uint16_t direction;      /* UltraDirection */
    uint16_t bikes;          /* UltraBikes */
} TripDetails;

typedef struct {
    TextId headsign;           /* empty for the trip's */
    uint16_t pickup, drop_off; /* UltraArrangement */
} CallNote;

/* A location's name in one language. */
typedef struct {
    uint32_t location;
    TextId language, name;
} Translation;

typedef struct {
    ARRAY(TripDetails) trips;  /* per trip, or none */
    ARRAY(uint32_t) sequences; /* the feeds' stop_sequence */
    ARRAY(CallNote) notes;
    ARRAY(TextId) stop_codes;        /* per location, or none */
    ARRAY(Translation) translations; /* by location */
    ARRAY(DateRange) feed_dates;     /* per feed, or none: the first and last service dates with a trip */
} Details;

typedef struct {
    const Translation *at;
    size_t count;
} Translations;

extern const Schema details_schema;

Translations details_translations(const Details *details, uint32_t location);
