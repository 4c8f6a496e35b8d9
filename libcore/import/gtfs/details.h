/* Fills the catalog's details. Locations are named by the texts of their ids until all have their final numbers. */
#pragma once

#include "timetable/catalog.h"

typedef struct {
    TextId id, code;
} StopCode;

typedef struct {
    Catalog *catalog;
    ARRAY(uint32_t) sequences; /* of the trip in hand */
    ARRAY(CallNote) notes;
    GHashTable *known_sequences, *known_notes; /* a list, as bytes -> its first item in the catalog */
    ARRAY(StopCode) stop_codes;
} DetailsWriter;

void details_writer_init(DetailsWriter *writer, Catalog *catalog);
void details_writer_fini(DetailsWriter *writer);

/* Give a trip's calls in order, and then the trip without its two lists. */
void details_add_call(DetailsWriter *writer, uint32_t sequence, CallNote note);
void details_add_trip(DetailsWriter *writer, TripDetails trip);

/* Give one location's in a row, by language. */
void details_add_translation(DetailsWriter *writer, TextId id, TextId language, TextId name);

/* After catalog_index. */
void details_finish(DetailsWriter *writer);
