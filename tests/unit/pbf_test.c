/* The forms of a PBF file, its faults and its limits. */
#include <libdeflate.h>
#include <sys/resource.h>

#include "import/osm/extract.h"
#include "import/osm/pbf.h"
#include "support/inline_map.h"
#include "support/test.h"

#define STOPS "0,5 200,5 100,190"
#define MAP                                                                                                            \
    "- 50,0 50,50 150,50 150,0 150,-50 50,-50 50,0\n"                                                                  \
    "highway=residential 0,0 0,200 100,200[barrier=fence] 200,200 200,0 300,0 400,0?\n"                                \
    "highway=footway 0,0 50,0\nhighway=footway,oneway:foot=yes 150,0 200,0\nhighway=path 0,200 100,300 200,200\n"      \
    "building=yes 10,10 20,10 20,20 10,10\ntype=multipolygon,highway=pedestrian w1\n"

static void assert_refused(const char *path, UltraStatus status, const char *words)
{
    Streets streets;
    Error error;
    assert_failed_with(streets_import(&streets, path, STROLL, &(Sites){0}, NULL, &error), &error, words);
    assert_int_equal(error.status, status);
    assert_true(g_str_has_prefix(error.message, path));
}

static void assert_bytes_refused(const GByteArray *bytes, UltraStatus status, const char *words)
{
    g_auto(Tables) tables = tables_write("");
    tables_put(&tables, "bad.osm.pbf", (const char *)bytes->data, bytes->len);
    g_autofree char *path = g_build_filename(tables.folder, "bad.osm.pbf", NULL);
    assert_refused(path, status, words);
}

static GByteArray *bytes_of(const char *text, MapForm form)
{
    g_auto(InlineMap) map = inline_map_as(text, form);
    char *contents;
    gsize size;
    assert_true(g_file_get_contents(map.path, &contents, &size, NULL));
    return g_byte_array_new_take((guint8 *)contents, size);
}

static void every_form_of_one_map_gives_the_same_streets(G_GNUC_UNUSED void **state)
{
    const MapForm forms[] = {{.format = "pbf,pbf_dense_nodes=false"},
                             {.format = "pbf,pbf_compression=none"},
                             {.format = "pbf,add_metadata=false"},
                             {.is_reversed = true},
                             {.format = "pbf,pbf_dense_nodes=false", .is_reversed = true},
                             {.has_locations_on_ways = true}};
    g_auto(Town) plain = town_from(MAP, STROLL, STOPS);
    assert_about(seconds_between_stops(&plain, 0, 1), 210);
    assert_about(seconds_between_stops(&plain, 1, 0), 673);
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        g_auto(InlineMap) map = inline_map_as(MAP, forms[i]);
        g_auto(Town) town = town_of(&map, STROLL, STOPS);
        assert_true(schema_equal(&streets_schema, &plain.streets, &town.streets));
    }
}

static void a_clipped_way_is_cut_at_the_gap_and_reported(G_GNUC_UNUSED void **state)
{
    g_auto(Town) town = town_from("highway=residential 0,0 0,200 200,200 200,0\n"
                                  "highway=residential 0,0 50,0 100,0? 150,0 200,0",
                                  STROLL, "50,0 150,0");
    assert_about(seconds_between_stops(&town, 0, 1), 700);
    assert_int_equal(report_warnings_of(town.report, "way_clipped"), 1);
}

static void other_formats_are_refused_with_the_command_that_converts_them(G_GNUC_UNUSED void **state)
{
    const char *formats[] = {"osm", "osm.gz", "osm.bz2", "opl", "pbf,pbf_compression=lz4"};
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_auto(InlineMap) map = inline_map_as(MAP, (MapForm){.format = formats[i]});
        assert_refused(map.path, ULTRA_INVALID, "osmium cat INPUT -o streets.osm.pbf");
    }
}

static void files_that_hold_no_streets_are_refused(G_GNUC_UNUSED void **state)
{
    g_auto(InlineMap) history = inline_map_as(MAP, (MapForm){.format = "osh.pbf"});
    assert_refused(history.path, ULTRA_INVALID, "\"HistoricalInformation\"");
    g_auto(InlineMap) motorway = inline_map("highway=motorway 0,0 100,0");
    assert_refused(motorway.path, ULTRA_INVALID, "no street for walk:3.6");
    assert_refused(motorway.tables.folder, ULTRA_INVALID, "not a regular file");
    g_autofree char *missing = g_strconcat(motorway.path, ".gone", NULL);
    assert_refused(missing, ULTRA_NOT_FOUND, "No such file");
    g_autoptr(GByteArray) empty = g_byte_array_sized_new(1);
    assert_bytes_refused(empty, ULTRA_INVALID, "the file is empty");
}

static void a_cut_or_damaged_download_is_refused_with_the_place(G_GNUC_UNUSED void **state)
{
    g_autoptr(GByteArray) bytes = bytes_of(MAP, (MapForm){0});
    bytes->data[bytes->len - 10] ^= 0x55;
    assert_bytes_refused(bytes, ULTRA_INVALID, "compressed data is damaged");
    g_byte_array_set_size(bytes, bytes->len - 20);
    assert_bytes_refused(bytes, ULTRA_INVALID, "cut short");
    assert_bytes_refused(bytes, ULTRA_INVALID, "the block at byte ");
}

/* What follows writes blocks that osmium would not. */

static void put_varint(GByteArray *out, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        g_byte_array_append(out, &(guint8){(guint8)(value | 0x80)}, 1);
    g_byte_array_append(out, &(guint8){(guint8)value}, 1);
}

static void put_number(GByteArray *out, uint64_t field, uint64_t value)
{
    put_varint(out, field << 3);
    put_varint(out, value);
}

static void put_bytes(GByteArray *out, uint64_t field, const void *bytes, size_t count)
{
    put_varint(out, field << 3 | 2);
    put_varint(out, count);
    g_byte_array_append(out, bytes, (guint)count);
}

static GByteArray *wrapped(uint64_t field, GByteArray *message)
{
    GByteArray *out = g_byte_array_new();
    put_bytes(out, field, message->data, message->len);
    g_byte_array_unref(message);
    return out;
}

static void put_header(GByteArray *file, uint64_t blob_size)
{
    g_autoptr(GByteArray) header = g_byte_array_new();
    put_bytes(header, 1, "OSMData", strlen("OSMData"));
    put_number(header, 3, blob_size);
    g_byte_array_append(file, (guint8[]){0, 0, 0, (guint8)header->len}, 4);
    g_byte_array_append(file, header->data, header->len);
}

static void put_blocks(GByteArray *file, const GByteArray *block, uint64_t stated_size, int copies)
{
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(1);
    size_t size = libdeflate_zlib_compress_bound(compressor, block->len);
    g_autofree void *packed = g_malloc(size);
    size = libdeflate_zlib_compress(compressor, block->data, block->len, packed, size);
    libdeflate_free_compressor(compressor);
    g_autoptr(GByteArray) blob = g_byte_array_new();
    put_number(blob, 2, stated_size);
    put_bytes(blob, 3, packed, size);
    for (int i = 0; i < copies; i++) {
        put_header(file, blob->len);
        g_byte_array_append(file, blob->data, blob->len);
    }
}

/* A block of dense nodes whose ids follow those of the map. Noise keeps it from packing too well. */
static GByteArray *unused_nodes(size_t count, bool is_noisy)
{
    enum { IDS = 1, LATS = 8, LONS, GROUP = 2 };
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree uint8_t *steps = g_malloc(count);
    for (size_t i = 0; i < count; i++)
        steps[i] = is_noisy ? (uint8_t)(2 * g_rand_int_range(random, 30, 34)) : 60;
    GByteArray *dense = g_byte_array_new();
    put_bytes(dense, IDS, steps, count);
    put_bytes(dense, LATS, steps, count);
    put_bytes(dense, LONS, steps, count);
    return wrapped(GROUP, wrapped(OSM_DENSE_NODES, dense));
}

static void sizes_past_the_limits_are_refused_unread(G_GNUC_UNUSED void **state)
{
    g_autoptr(GByteArray) block = unused_nodes(300000, false);
    g_autoptr(GByteArray) file = bytes_of(MAP, (MapForm){0});
    const guint sound = file->len;
    g_byte_array_append(file, (guint8[]){0, 1, 0, 1}, 4);
    assert_bytes_refused(file, ULTRA_TOO_LARGE, "limit of 64 KiB");
    put_header(g_byte_array_set_size(file, sound), MAX_PBF_BLOCK_BYTES + 1);
    assert_bytes_refused(file, ULTRA_TOO_LARGE, "PBF block size limit of 32 MiB");
    put_blocks(g_byte_array_set_size(file, sound), block, MAX_PBF_BLOCK_BYTES + 1, 1);
    assert_bytes_refused(file, ULTRA_TOO_LARGE, "PBF block size limit of 32 MiB");
    put_blocks(g_byte_array_set_size(file, sound), block, block->len - 1, 1);
    assert_bytes_refused(file, ULTRA_INVALID, "damaged");
    put_blocks(g_byte_array_set_size(file, sound), block, block->len, 1000);
    assert_bytes_refused(file, ULTRA_TOO_LARGE, "limit of 100 times its size");
}

static void a_way_past_the_limit_of_nodes_is_refused(G_GNUC_UNUSED void **state)
{
    g_autoptr(GString) text = g_string_new("highway=path 0,0");
    for (int i = 0; i < 50000; i++)
        g_string_append(text, " 0,9 0,0");
    g_auto(InlineMap) map = inline_map(text->str);
    assert_refused(map.path, ULTRA_TOO_LARGE, "limit of 100000 nodes on a way");
}

static long peak_kilobytes(void)
{
    struct rusage usage;
    assert_int_equal(getrusage(RUSAGE_SELF, &usage), 0);
    return usage.ru_maxrss;
}

/* A block with one pedestrian way or multipolygon, whose nodes or member ways number `count`. */
static GByteArray *long_element(ElementKind kind, size_t count)
{
    enum { STRINGS = 1, GROUP, KEYS = 2, VALUES, REFS = 8, MEMBER_IDS, MEMBER_TYPES, NOISE_STEP = 50 };
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree uint8_t *list = memset(g_malloc(count), 1, count);
    GByteArray *element = g_byte_array_new(), *strings = g_byte_array_new();
    put_bytes(element, KEYS, "\1\3", 2);
    put_bytes(element, VALUES, "\2\4", 2);
    if (kind == OSM_RELATION)
        put_bytes(element, MEMBER_TYPES, list, count);
    for (size_t i = 0; i < count; i += NOISE_STEP)
        list[i] = (uint8_t)g_rand_int_range(random, 0, 128);
    put_bytes(element, kind == OSM_WAY ? REFS : MEMBER_IDS, list, count);
    const char *texts[] = {"", "highway", "pedestrian", "type", "multipolygon"};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        put_bytes(strings, 1, texts[i], strlen(texts[i]));
    g_autoptr(GByteArray) group = wrapped(GROUP, wrapped(kind, element));
    return g_byte_array_append(wrapped(STRINGS, strings), group->data, group->len);
}

static void assert_blocks_refused(GByteArray *block, int copies, const char *limit)
{
    g_autoptr(GByteArray) file = bytes_of(MAP, (MapForm){0});
    put_blocks(file, block, block->len, copies);
    g_byte_array_unref(block);
    assert_bytes_refused(file, ULTRA_TOO_LARGE, limit);
}

/* Their ids would take 1.6 GB. */
static void too_many_nodes_on_all_ways_are_refused_before_they_are_held(G_GNUC_UNUSED void **state)
{
    enum { NODES = 100000 };
    long before = peak_kilobytes();
    assert_blocks_refused(long_element(OSM_WAY, NODES), MAX_WAY_NODES / NODES, "limit of 200000000 nodes on all ways");
    assert_in_range(peak_kilobytes() - before, 0, 100000);
}

static void too_many_outlines_are_refused(G_GNUC_UNUSED void **state)
{
    assert_blocks_refused(long_element(OSM_RELATION, 100000), 100, "limit of 10000000 outlines");
}

static void too_many_strings_in_a_block_are_refused(G_GNUC_UNUSED void **state)
{
    GByteArray *strings = g_byte_array_new();
    put_bytes(strings, 1, "", 0);
    const guint one = strings->len;
    for (guint size = one; size < one << 22; size *= 2) {
        g_byte_array_set_size(strings, 2 * size);
        memcpy(strings->data + size, strings->data, size);
    }
    put_bytes(strings, 1, "", 0);
    assert_blocks_refused(wrapped(1, strings), 1, "limit of 4194304 strings");
}

/* Holding so much as an id for each of ten million nodes would take 80 MB. */
static void memory_follows_the_streets_kept(G_GNUC_UNUSED void **state)
{
    g_autoptr(GByteArray) block = unused_nodes(50000, true);
    g_autoptr(GByteArray) file = bytes_of(MAP, (MapForm){0});
    put_blocks(file, block, block->len, 200);
    g_auto(InlineMap) map = inline_map(MAP);
    g_auto(Town) plain = town_of(&map, STROLL, STOPS);
    tables_put(&map.tables, "streets.osm.pbf", (const char *)file->data, file->len);
    long before = peak_kilobytes();
    g_auto(Town) padded = town_of(&map, STROLL, STOPS);
    assert_in_range(peak_kilobytes() - before, 0, 16000);
    assert_true(schema_equal(&streets_schema, &plain.streets, &padded.streets));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_follows_the_streets_kept), /* first, while the peak is low */
        cmocka_unit_test(every_form_of_one_map_gives_the_same_streets),
        cmocka_unit_test(a_clipped_way_is_cut_at_the_gap_and_reported),
        cmocka_unit_test(other_formats_are_refused_with_the_command_that_converts_them),
        cmocka_unit_test(files_that_hold_no_streets_are_refused),
        cmocka_unit_test(a_cut_or_damaged_download_is_refused_with_the_place),
        cmocka_unit_test(sizes_past_the_limits_are_refused_unread),
        cmocka_unit_test(a_way_past_the_limit_of_nodes_is_refused),
        cmocka_unit_test(too_many_nodes_on_all_ways_are_refused_before_they_are_held),
        cmocka_unit_test(too_many_strings_in_a_block_are_refused),
        cmocka_unit_test(too_many_outlines_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
