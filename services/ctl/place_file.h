/* A CSV file of places: the columns lat and lon, or stop_id, and optionally id. */
#pragma once

#include "base/array.h"
#include "common/router/request.h"

typedef struct {
    const char *id; /* the row's id, or else its stop_id, or else its number from 1 */
    uint32_t line;
    UltraPlace place;
    PlaceMessage message;
} ListedPlace;

typedef struct {
    const char *path; /* set before reading */
    ARRAY(ListedPlace) places;
    ARRAY(Ultra__V1__Place *) messages;
    GStringChunk *texts;
} PlaceFile;

/* Free the file also on failure. */
bool place_file_read(PlaceFile *file, Error *error);
void place_file_fini(PlaceFile *file);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PlaceFile, place_file_fini)
