#include "import/osm/extract.h"

#include <inttypes.h>

#include "base/geo.h"
#include "base/sort.h"
#include "import/osm/pbf.h"

/* Field numbers. Nodes, ways and relations share the first three. */
enum { ID = 1, KEYS, VALUES, ELEMENT_FIELDS = 11 };
enum { NODE_LAT = 8, NODE_LON, DENSE_TAGS };
enum { WAY_REFS = 8, WAY_LATS, WAY_LONS };
enum { MEMBER_IDS = 9, MEMBER_TYPES, MEMBER_IS_WAY = 1 };

enum { MAX_AREA_MEMBERS = 10 * 1000 * 1000, MAX_NODES_PER_WAY = 100000 };

typedef struct {
    int64_t way;
    WayRule rule;
    uint32_t area;
    ObstacleKind obstacle;
} Member;

typedef ARRAY(Member) Members;

typedef struct {
    Pbf pbf;
    Profile profile;
    Extract *extract;
    SignWriter *signs;
    Members outlines, obstacles; /* by way */
    uint32_t area_count;
    size_t counted_refs;
    ARRAY(uint64_t) ref_ids;
    ARRAY(OsmNode) ref_places; /* per ref, as far as ways carry locations */
    ARRAY(uint64_t) node_ids;  /* sorted */
    size_t next_node;          /* the first of them that is not below the id last looked for */
} Reader;

static void add_tag(Pbf *pbf, Tags *tags, uint64_t key_string, uint64_t value_string)
{
    if (key_string >= pbf->strings.count || value_string >= pbf->strings.count) {
        pbf->is_broken = true;
        return;
    }
    uint8_t *note = &pbf->string_notes.at[key_string];
    if (!*note)
        *note = (uint8_t)(key_named(pbf->strings.at[key_string]) + 1);
    if (*note - 1 < KEY_COUNT) {
        tags->present |= UINT64_C(1) << (*note - 1);
        tags->values[*note - 1] = pbf->strings.at[value_string];
    }
}

static void read_element(Pbf *pbf, Wire element, WireField fields[ELEMENT_FIELDS], Tags *tags)
{
    wire_fields(element, fields, ELEMENT_FIELDS);
    tags->present = 0;
    while (wire_size(fields[KEYS].bytes))
        add_tag(pbf, tags, wire_varint(&fields[KEYS].bytes), wire_varint(&fields[VALUES].bytes));
}

/* A position that is not on the earth counts as missing, which is how osmium writes unknown ones. */
static OsmNode place_at(const Pbf *pbf, int64_t lat, int64_t lon)
{
    enum { NANODEGREES_PER_UNIT = 100 };
    bool overflows =
        __builtin_mul_overflow(lat, pbf->granularity, &lat) || __builtin_add_overflow(lat, pbf->lat_offset, &lat) ||
        __builtin_mul_overflow(lon, pbf->granularity, &lon) || __builtin_add_overflow(lon, pbf->lon_offset, &lon);
    lat /= NANODEGREES_PER_UNIT;
    lon /= NANODEGREES_PER_UNIT;
    return (OsmNode){.point = {(int32_t)lat, (int32_t)lon}, .is_located = !overflows && point_is_on_earth(lat, lon)};
}

static int compare_member_ways(const void *one, const void *other)
{
    return COMPARE(((const Member *)one)->way, ((const Member *)other)->way);
}

static int compare_members(const void *one, const void *other)
{
    const Member *a = one, *b = other;
    return a->way != b->way ? COMPARE(a->way, b->way) : COMPARE(a->area, b->area);
}

static int compare_ways(const void *one, const void *other)
{
    const Way *a = one, *b = other;
    return a->id != b->id ? COMPARE(a->id, b->id) : COMPARE(a->first_ref, b->first_ref);
}

static bool check_names(const Reader *reader, Error *error)
{
    return reader->signs->signs->texts.count <= (size_t)MAX_NAMES_MIB << 20 ||
           FAIL(error, ULTRA_TOO_LARGE, "the streets' names are past the limit of %d MiB", MAX_NAMES_MIB);
}

static bool visit_relation(void *context, ElementKind kind G_GNUC_UNUSED, Wire element, Error *error)
{
    Reader *reader = context;
    WireField fields[ELEMENT_FIELDS];
    Tags tags;
    read_element(&reader->pbf, element, fields, &tags);
    Member member = {0, relation_rule(&tags, reader->profile), reader->area_count, obstacle_kind(&tags)};
    if (!member.rule.metres_per_hour && member.obstacle != OBSTACLE_SHORE)
        return true;
    Members *members = member.rule.metres_per_hour ? &reader->outlines : &reader->obstacles;
    reader->area_count++;
    if (member.rule.metres_per_hour)
        member.rule.sign = way_sign(&tags, reader->signs);
    while (wire_size(fields[MEMBER_IDS].bytes)) {
        if (reader->outlines.count + reader->obstacles.count == MAX_AREA_MEMBERS)
            return FAIL(error, ULTRA_TOO_LARGE, "squares and waters are past the limit of %d outlines",
                        MAX_AREA_MEMBERS);
        member.way = wire_delta(&fields[MEMBER_IDS].bytes, member.way);
        if (wire_varint(&fields[MEMBER_TYPES].bytes) == MEMBER_IS_WAY)
            ARRAY_PUSH(*members, member);
    }
    return check_names(reader, error);
}

static const Member *find_member(const Members *members, int64_t way)
{
    Member key = {.way = way};
    return members->count ? bsearch(&key, members->at, members->count, sizeof key, compare_member_ways) : NULL;
}

static bool is_kept(Way way)
{
    return way.rule.metres_per_hour || way.obstacle != NO_OBSTACLE;
}

/* With no nodes yet. Its speed is 0 if the profile cannot use it. */
static Way read_way(Reader *reader, Wire element, WireField fields[ELEMENT_FIELDS])
{
    Tags tags;
    read_element(&reader->pbf, element, fields, &tags);
    Way way = {(int64_t)fields[ID].value, (uint32_t)reader->ref_ids.count, 0, way_rule(&tags, reader->profile), NO_ID,
               obstacle_kind(&tags)};
    if (way.rule.metres_per_hour)
        way.rule.sign = way_sign(&tags, reader->signs);
    if (find_member(&reader->obstacles, way.id))
        way.obstacle = OBSTACLE_SHORE;
    const Member *member = find_member(&reader->outlines, way.id);
    if (member) {
        way.area = member->area;
        way.rule = way.rule.metres_per_hour ? way.rule : member->rule;
    }
    return way;
}

static bool count_way(void *context, ElementKind kind G_GNUC_UNUSED, Wire element, Error *error)
{
    Reader *reader = context;
    WireField fields[ELEMENT_FIELDS];
    if (is_kept(read_way(reader, element, fields)))
        reader->counted_refs += wire_count_varints(fields[WAY_REFS].bytes);
    if (reader->counted_refs > MAX_WAY_NODES)
        return FAIL(error, ULTRA_TOO_LARGE, "the streets are past the limit of %d nodes on all ways", MAX_WAY_NODES);
    return check_names(reader, error);
}

static bool visit_way(void *context, ElementKind kind G_GNUC_UNUSED, Wire element, Error *error)
{
    Reader *reader = context;
    WireField fields[ELEMENT_FIELDS];
    Way way = read_way(reader, element, fields);
    if (!is_kept(way))
        return true;
    for (int64_t id = 0, lat = 0, lon = 0; wire_size(fields[WAY_REFS].bytes); way.ref_count++) {
        if (way.ref_count == MAX_NODES_PER_WAY)
            return FAIL(error, ULTRA_TOO_LARGE, "way %" PRId64 " is past the limit of %d nodes on a way", way.id,
                        MAX_NODES_PER_WAY);
        id = wire_delta(&fields[WAY_REFS].bytes, id);
        ARRAY_PUSH(reader->ref_ids, (uint64_t)id);
        if (fields[WAY_LATS].number) {
            lat = wire_delta(&fields[WAY_LATS].bytes, lat);
            lon = wire_delta(&fields[WAY_LONS].bytes, lon);
            ARRAY_RESIZE(reader->ref_places, reader->ref_ids.count);
            reader->ref_places.at[reader->ref_ids.count - 1] = place_at(&reader->pbf, lat, lon);
        }
    }
    if (way.ref_count >= 2)
        ARRAY_PUSH(reader->extract->ways, way);
    return check_names(reader, error);
}

static void number_nodes(Reader *reader)
{
    Extract *extract = reader->extract;
    g_autofree uint32_t *order = order_by_key(reader->ref_ids.at, reader->ref_ids.count);
    ARRAY_RESIZE(extract->refs, reader->ref_ids.count);
    for (size_t i = 0; i < reader->ref_ids.count; i++) {
        uint32_t ref = order[i];
        if (i == 0 || reader->ref_ids.at[ref] != reader->ref_ids.at[order[i - 1]]) {
            ARRAY_PUSH(reader->node_ids, reader->ref_ids.at[ref]);
            ARRAY_PUSH(extract->nodes, (OsmNode){0});
        }
        extract->refs.at[ref] = (uint32_t)extract->nodes.count - 1;
        if (ref < reader->ref_places.count && reader->ref_places.at[ref].is_located)
            extract->nodes.at[extract->nodes.count - 1] = reader->ref_places.at[ref];
    }
    ARRAY_FREE(reader->ref_ids);
    ARRAY_FREE(reader->ref_places);
}

/* In a sorted file each id is at or just past the one before. Other files pay for a binary search. */
static OsmNode *find_node(Reader *reader, uint64_t id)
{
    const uint64_t *ids = reader->node_ids.at;
    size_t count = reader->node_ids.count, low = reader->next_node;
    low += low < count && ids[low] < id;
    if ((low < count && ids[low] < id) || (low > 0 && ids[low - 1] >= id)) {
        low = 0;
        for (size_t high = count; low < high;) {
            size_t middle = (low + high) / 2;
            if (ids[middle] < id)
                low = middle + 1;
            else
                high = middle;
        }
    }
    reader->next_node = low;
    return low < count && ids[low] == id ? &reader->extract->nodes.at[low] : NULL;
}

static void set_node(Reader *reader, int64_t id, int64_t lat, int64_t lon, const Tags *tags)
{
    OsmNode *node = find_node(reader, (uint64_t)id);
    if (node) {
        *node = place_at(&reader->pbf, lat, lon);
        node->rule = node_rule(tags, reader->profile);
    }
}

static bool visit_nodes(void *context, ElementKind kind, Wire element, Error *error G_GNUC_UNUSED)
{
    Reader *reader = context;
    WireField fields[ELEMENT_FIELDS];
    Tags tags;
    read_element(&reader->pbf, element, fields, &tags);
    if (kind == OSM_NODE) {
        set_node(reader, wire_signed(fields[ID].value), wire_signed(fields[NODE_LAT].value),
                 wire_signed(fields[NODE_LON].value), &tags);
        return true;
    }
    Wire *pairs = &fields[DENSE_TAGS].bytes;
    for (int64_t id = 0, lat = 0, lon = 0; wire_size(fields[ID].bytes);) {
        id = wire_delta(&fields[ID].bytes, id);
        lat = wire_delta(&fields[NODE_LAT].bytes, lat);
        lon = wire_delta(&fields[NODE_LON].bytes, lon);
        tags.present = 0;
        for (uint64_t key; wire_size(*pairs) && (key = wire_varint(pairs));)
            add_tag(&reader->pbf, &tags, key, wire_varint(pairs));
        set_node(reader, id, lat, lon, &tags);
    }
    return true;
}

static bool read_passes(Reader *reader, Error *error)
{
    if (!pbf_visit(&reader->pbf, 1 << OSM_RELATION, visit_relation, reader, error))
        return false;
    ARRAY_SORT(reader->outlines, compare_members);
    ARRAY_SORT(reader->obstacles, compare_members);
    /* A way's node takes a byte at least. A file with room for too many is counted before any of them takes memory. */
    if (reader->pbf.unpacked_total > MAX_WAY_NODES && !pbf_visit(&reader->pbf, 1 << OSM_WAY, count_way, reader, error))
        return false;
    if (!pbf_visit(&reader->pbf, 1 << OSM_WAY, visit_way, reader, error))
        return false;
    ARRAY_SORT(reader->extract->ways, compare_ways);
    number_nodes(reader);
    return pbf_visit(&reader->pbf, 1 << OSM_NODE | 1 << OSM_DENSE_NODES, visit_nodes, reader, error);
}

bool extract_read(Extract *extract, const char *path, Profile profile, SignWriter *signs, Error *error)
{
    *extract = (Extract){0};
    Reader reader = {.profile = profile, .extract = extract, .signs = signs};
    bool succeeded = pbf_open(&reader.pbf, path, error) && read_passes(&reader, error);
    pbf_close(&reader.pbf);
    ARRAY_FREE(reader.outlines);
    ARRAY_FREE(reader.obstacles);
    ARRAY_FREE(reader.ref_ids);
    ARRAY_FREE(reader.ref_places);
    ARRAY_FREE(reader.node_ids);
    return succeeded;
}

void extract_fini(Extract *extract)
{
    ARRAY_FREE(extract->ways);
    ARRAY_FREE(extract->refs);
    ARRAY_FREE(extract->nodes);
}
