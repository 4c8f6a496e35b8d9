/* The blocks of an .osm.pbf file, one in memory at a time. */
#pragma once

#include <stdio.h>

#include "base/array.h"
#include "base/error.h"
#include "import/osm/wire.h"

enum {
    MAX_PBF_HEADER_BYTES = 64 << 10,
    MAX_PBF_BLOCK_BYTES = 32 << 20, /* the format's own limit, packed or unpacked */
    MAX_PBF_EXPANSION = 100,        /* of the file so far, once it unpacks to more than two full blocks */
};

/* The field numbers in a PrimitiveGroup. */
typedef enum { OSM_NODE = 1, OSM_DENSE_NODES, OSM_WAY, OSM_RELATION } ElementKind;

typedef struct {
    int64_t offset;
    uint32_t size;
    uint32_t kinds; /* a bit for each ElementKind in it; all bits until it has been read */
} BlockPlace;

typedef struct {
    FILE *file;
    struct libdeflate_decompressor *inflater;
    ARRAY(BlockPlace) places;
    ARRAY(uint8_t) packed, unpacked;
    uint64_t unpacked_total; /* in the latest pass */
    /* The block that is being read. */
    ARRAY(Wire) strings;
    ARRAY(uint8_t) string_notes; /* per string, zero at first, for the visitor's use */
    int64_t granularity, lat_offset, lon_offset;
    bool is_broken;
} Pbf;

/* Returns false, with the error set, to stop. */
typedef bool ElementVisitor(void *context, ElementKind kind, Wire element, Error *error);

/* Call pbf_close even if it fails. */
bool pbf_open(Pbf *pbf, const char *path, Error *error);
void pbf_close(Pbf *pbf);

/* Visits the elements whose kinds have their bits set. Skips the blocks that an earlier pass found to have none. */
bool pbf_visit(Pbf *pbf, uint32_t kinds, ElementVisitor *visit, void *context, Error *error);
