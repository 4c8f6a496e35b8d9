#include "import/osm/pbf.h"

#include <errno.h>
#include <inttypes.h>
#include <libdeflate.h>
#include <sys/stat.h>

#define CONVERT "osmium cat INPUT -o streets.osm.pbf"

enum { HEADER_TYPE = 1, HEADER_DATA_SIZE = 3, HEADER_FIELDS };
enum { BLOB_RAW = 1, BLOB_RAW_SIZE, BLOB_ZLIB, BLOB_FIELDS };
enum { REQUIRED_FEATURE = 4 };
enum { BLOCK_STRINGS = 1, BLOCK_GROUP, BLOCK_GRANULARITY = 17, BLOCK_LAT_OFFSET = 19, BLOCK_LON_OFFSET, BLOCK_FIELDS };
enum { MAX_STRINGS_PER_BLOCK = 1 << 22 };

static bool read_bytes(Pbf *pbf, int64_t offset, size_t size, Wire *bytes, Error *error)
{
    ARRAY_RESERVE(pbf->packed, size);
    *bytes = (Wire){pbf->packed.at, pbf->packed.at + size, &pbf->is_broken};
    if (fseeko(pbf->file, offset, SEEK_SET) == 0 && fread(pbf->packed.at, 1, size, pbf->file) == size)
        return true;
    if (ferror(pbf->file))
        return FAIL(error, ULTRA_IO, "%s", g_strerror(errno));
    return FAIL(error, ULTRA_INVALID, "the file is cut short; download it again");
}

static bool unpack(Pbf *pbf, BlockPlace place, Wire *block, Error *error)
{
    Wire blob;
    if (!read_bytes(pbf, place.offset, place.size, &blob, error))
        return false;
    WireField fields[BLOB_FIELDS];
    wire_fields(blob, fields, BLOB_FIELDS);
    *block = fields[BLOB_RAW].bytes;
    pbf->unpacked_total += wire_size(*block);
    if (fields[BLOB_RAW].number || pbf->is_broken)
        return !pbf->is_broken || FAIL(error, ULTRA_INVALID, "it is damaged");
    if (!fields[BLOB_ZLIB].number)
        return FAIL(error, ULTRA_INVALID, "only zlib compression is read; convert the file with: " CONVERT);
    uint64_t size = fields[BLOB_RAW_SIZE].value;
    if (size > MAX_PBF_BLOCK_BYTES)
        return FAIL(error, ULTRA_TOO_LARGE, "it unpacks past the PBF block size limit of 32 MiB");
    pbf->unpacked_total += size;
    if (pbf->unpacked_total > 2 * (uint64_t)MAX_PBF_BLOCK_BYTES + (uint64_t)place.offset * MAX_PBF_EXPANSION)
        return FAIL(error, ULTRA_TOO_LARGE, "the file unpacks past the limit of %d times its size", MAX_PBF_EXPANSION);
    ARRAY_RESERVE(pbf->unpacked, size);
    *block = (Wire){pbf->unpacked.at, pbf->unpacked.at + size, &pbf->is_broken};
    Wire zlib = fields[BLOB_ZLIB].bytes;
    return !libdeflate_zlib_decompress(pbf->inflater, zlib.at, wire_size(zlib), pbf->unpacked.at, size, NULL) ||
           FAIL(error, ULTRA_INVALID, "its compressed data is damaged");
}

static bool check_features(Pbf *pbf, BlockPlace place, Error *error)
{
    Wire header;
    if (!unpack(pbf, place, &header, error))
        return false;
    for (WireField field; wire_next(&header, &field);) {
        Wire name = field.bytes;
        if (field.number == REQUIRED_FEATURE && !wire_is(name, "OsmSchema-V0.6") && !wire_is(name, "DenseNodes") &&
            !wire_is(name, "LocationsOnWays"))
            return FAIL(error, ULTRA_INVALID,
                        "the file needs the feature \"%.*s\", which is not read; use a plain extract",
                        (int)MIN(wire_size(name), 40), name.at);
    }
    return !pbf->is_broken || FAIL(error, ULTRA_INVALID, "it is damaged");
}

/* Notes the block at `offset`, and moves the offset past it. */
static bool list_block(Pbf *pbf, int64_t *offset, Error *error)
{
    Wire bytes;
    if (!read_bytes(pbf, *offset, 4, &bytes, error))
        return false;
    uint32_t size = (uint32_t)bytes.at[0] << 24 | (uint32_t)(bytes.at[1] << 16 | bytes.at[2] << 8 | bytes.at[3]);
    if (size > MAX_PBF_HEADER_BYTES)
        return FAIL(error, ULTRA_TOO_LARGE, "its header is past the limit of 64 KiB");
    if (!read_bytes(pbf, *offset + 4, size, &bytes, error))
        return false;
    WireField fields[HEADER_FIELDS];
    wire_fields(bytes, fields, HEADER_FIELDS);
    if (pbf->is_broken || !fields[HEADER_TYPE].number)
        return FAIL(error, ULTRA_INVALID, "its header is damaged");
    if (fields[HEADER_DATA_SIZE].value > MAX_PBF_BLOCK_BYTES)
        return FAIL(error, ULTRA_TOO_LARGE, "it is past the PBF block size limit of 32 MiB");
    BlockPlace place = {*offset + 4 + size, (uint32_t)fields[HEADER_DATA_SIZE].value, UINT32_MAX};
    if (wire_is(fields[HEADER_TYPE].bytes, "OSMData"))
        ARRAY_PUSH(pbf->places, place);
    else if (wire_is(fields[HEADER_TYPE].bytes, "OSMHeader") && !check_features(pbf, place, error))
        return false;
    *offset = place.offset + place.size;
    return true;
}

static bool check_signature(Pbf *pbf, Error *error)
{
    char start[64];
    size_t size = fread(start, 1, sizeof start, pbf->file);
    if (memmem(start, size, "OSMHeader", strlen("OSMHeader")))
        return true;
    if (memmem(start, size, "<?xml", strlen("<?xml")) || memmem(start, size, "<osm", strlen("<osm")))
        return FAIL(error, ULTRA_INVALID, "this is XML, not an OSM PBF file; convert it with: " CONVERT);
    if (!size)
        return FAIL(error, ULTRA_INVALID, "the file is empty");
    if (size >= 2 && memcmp(start, "PK", 2) == 0)
        return FAIL(error, ULTRA_INVALID, "this is a zip file, such as a timetable; streets come from an OSM PBF file");
    return FAIL(error, ULTRA_INVALID, "this is not an OSM PBF file; convert other OSM formats with: " CONVERT);
}

bool pbf_open(Pbf *pbf, const char *path, Error *error)
{
    *pbf = (Pbf){.inflater = libdeflate_alloc_decompressor()};
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return FAIL(error, ULTRA_INVALID, "this is not a regular file");
    pbf->file = fopen(path, "rbe");
    if (!pbf->file || fstat(fileno(pbf->file), &status) != 0)
        return FAIL(error, errno == ENOENT ? ULTRA_NOT_FOUND : ULTRA_IO, "%s", g_strerror(errno));
    if (!check_signature(pbf, error))
        return false;
    for (int64_t offset = 0; offset < status.st_size;)
        if (!list_block(pbf, &offset, error))
            return FAIL_IN(error, "the block at byte %" PRId64, offset);
    return true;
}

void pbf_close(Pbf *pbf)
{
    if (pbf->file)
        fclose(pbf->file);
    libdeflate_free_decompressor(pbf->inflater);
    ARRAY_FREE(pbf->places);
    ARRAY_FREE(pbf->packed);
    ARRAY_FREE(pbf->unpacked);
    ARRAY_FREE(pbf->strings);
    ARRAY_FREE(pbf->string_notes);
}

static bool read_block_settings(Pbf *pbf, Wire block, Error *error)
{
    WireField fields[BLOCK_FIELDS];
    wire_fields(block, fields, BLOCK_FIELDS);
    pbf->granularity = fields[BLOCK_GRANULARITY].number ? (int64_t)fields[BLOCK_GRANULARITY].value : 100;
    pbf->lat_offset = (int64_t)fields[BLOCK_LAT_OFFSET].value;
    pbf->lon_offset = (int64_t)fields[BLOCK_LON_OFFSET].value;
    pbf->strings.count = pbf->string_notes.count = 0;
    for (WireField string; wire_next(&fields[BLOCK_STRINGS].bytes, &string);) {
        if (pbf->strings.count == MAX_STRINGS_PER_BLOCK)
            return FAIL(error, ULTRA_TOO_LARGE, "it is past the limit of %d strings", MAX_STRINGS_PER_BLOCK);
        ARRAY_PUSH(pbf->strings, string.bytes);
    }
    ARRAY_RESIZE(pbf->string_notes, pbf->strings.count);
    return true;
}

static bool visit_block(Pbf *pbf, BlockPlace *place, uint32_t kinds, ElementVisitor *visit, void *context, Error *error)
{
    Wire block;
    if (!unpack(pbf, *place, &block, error) || !read_block_settings(pbf, block, error))
        return false;
    place->kinds = 0;
    for (WireField group; wire_next(&block, &group);) {
        for (WireField element; group.number == BLOCK_GROUP && wire_next(&group.bytes, &element);) {
            uint32_t kind = element.number <= OSM_RELATION ? 1U << element.number : 0;
            place->kinds |= kind;
            if (kind & kinds && !visit(context, (ElementKind)element.number, element.bytes, error))
                return false;
        }
    }
    return !pbf->is_broken || FAIL(error, ULTRA_INVALID, "it is damaged");
}

bool pbf_visit(Pbf *pbf, uint32_t kinds, ElementVisitor *visit, void *context, Error *error)
{
    pbf->unpacked_total = 0;
    for (size_t i = 0; i < pbf->places.count; i++) {
        BlockPlace *place = &pbf->places.at[i];
        if (place->kinds & kinds && !visit_block(pbf, place, kinds, visit, context, error))
            return FAIL_IN(error, "the block at byte %" PRId64, place->offset);
    }
    return true;
}
