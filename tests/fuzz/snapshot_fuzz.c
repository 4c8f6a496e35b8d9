/* The input is the files of a store, each after its FileHeader. Objects are not hashed, as no changed byte would get
 * past that. A snapshot that loads must also answer queries without a fault. */
#include <string.h>
#include <sys/mman.h>

#include "base/cpu.h"
#include "base/geo.h"
#include "fuzz/fuzz.h"
#include "snapshot/snapshot.h"
#include "stops/search.h"
#include "ultra/stops.h"

typedef struct {
    char name[DIGEST_DIGITS]; /* "channel", "manifest" or an object's digest */
    uint32_t size;
} FileHeader;

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t count, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t count, size_t room, unsigned seed);

/* Mostly changes a few words where they are, since a byte more or less puts all sections out of place. */
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t count, size_t room, unsigned seed)
{
    enum { WINDOW = 8, TRIES = 8 };
    if (count <= WINDOW || seed % 32 == 0)
        return LLVMFuzzerMutate(bytes, count, room);
    uint8_t *at = bytes;
    for (int i = 0; i < TRIES && (!i || memcmp(at, (uint8_t[WINDOW]){0}, WINDOW) == 0); i++)
        at = bytes + (size_t)rand_r(&seed) % (count - WINDOW) / 4 * 4;
    if (rand_r(&seed) % 2)
        LLVMFuzzerMutate(at, WINDOW, WINDOW);
    else
        *at = (uint8_t)(*at + rand_r(&seed) % 5 - 2);
    return count;
}

/* Empty if there is none of that name. */
static GBytes *find_file(GBytes *input, const char *name)
{
    size_t count;
    const uint8_t *bytes = g_bytes_get_data(input, &count);
    FileHeader header;
    for (size_t at = sizeof header; at <= count; at += header.size + sizeof header) {
        memcpy(&header, bytes + at - sizeof header, sizeof header);
        if (strncmp(header.name, name, sizeof header.name) == 0)
            return g_bytes_new(bytes + at, MIN(header.size, count - at));
    }
    return g_bytes_new(NULL, 0);
}

static Object *open_object(void *input, const ObjectName *name, Error *error)
{
    g_autoptr(GBytes) file = find_file(input, name->digest.hex);
    size_t size = g_bytes_get_size(file);
    void *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (bytes == MAP_FAILED) {
        error_set(error, ULTRA_NOT_FOUND, "no such object");
        return NULL;
    }
    Object *object = g_atomic_rc_box_new(Object);
    *object = (Object){{name->digest, size}, memcpy(bytes, g_bytes_get_data(file, NULL), size)};
    return object;
}

/* Within one mapping, AddressSanitizer cannot see a read that strays from one array into the next. */
static void move_to_heap(const Schema *schema, const void *structure, GPtrArray *copies)
{
    for (const Field *field = schema->fields; field < schema->fields + schema->field_count; field++) {
        void *member = (char *)structure + field->offset;
        if (field->kind == FIELD_NESTED) {
            move_to_heap(field->nested, member, copies);
        } else if (field->kind == FIELD_ARRAY) {
            AnyArray array;
            memcpy(&array, member, sizeof array);
            if (!array.at)
                continue;
            size_t size = array.count * field->size;
            array.at = memcpy(g_malloc(MAX(size, 1)), array.at, size);
            g_ptr_array_add(copies, array.at);
            memcpy(member, &array, sizeof array);
        }
    }
}

static void separate_arrays(UltraSnapshot *snapshot, GPtrArray *copies)
{
    move_to_heap(&catalog_schema, &snapshot->catalog, copies);
    for (size_t i = 0; i < snapshot->profiles.count; i++) {
        move_to_heap(&streets_schema, &snapshot->profiles.at[i].streets, copies);
        move_to_heap(&walks_schema, &snapshot->profiles.at[i].walks, copies);
    }
    for (size_t i = 0; i < snapshot->days.count; i++) {
        SnapshotDay *days[] = {&snapshot->days.at[i], &snapshot->arrive_by_days.at[i]};
        for (TimeKind kind = 0; kind < TIME_KINDS; kind++) {
            move_to_heap(&day_schema, &days[kind]->day, copies);
            move_to_heap(&timetable_schema, &days[kind]->timetable, copies);
        }
    }
    for (size_t i = 0; i < snapshot->slices.count; i++)
        move_to_heap(&slice_schema, &snapshot->slices.at[i], copies);
}

/* Each location gives two places: itself, and a position a few metres off. */
static UltraPlace place_of(const Catalog *catalog, size_t number)
{
    const Location *location = &catalog->locations.at[number / 2];
    UltraPosition position = position_of_point(location->point);
    position.lon += 0.0003;
    return (UltraPlace){number % 2 ? NULL : catalog_text(catalog, location->id), position};
}

static void ask_queries(const UltraSnapshot *snapshot)
{
    enum { MOST_PLACES = 8 };
    UltraPlanner *planner = ultra_planner_new();
    size_t places = MIN(2 * snapshot->catalog.locations.count, MOST_PLACES);
    for (size_t pair = 0; pair < places * places; pair++) {
        UltraRequest request = {place_of(&snapshot->catalog, pair / places),
                                place_of(&snapshot->catalog, pair % places),
                                .time = snapshot->days.at[0].day.midnight + (int64_t)(pair % 3 / 2) * 7 * 3600,
                                .arrive_by = pair % 5 % 2,
                                .window_seconds = pair % 7 ? 0 : 3600,
                                .options.min_change_seconds = pair % 11 % 4 ? 0 : 300,
                                .options.directions = pair % 2};
        UltraAnswer answer;
        Error error = {0};
        if (!ultra_route(planner, snapshot, &request, &answer, &error))
            require(*error.message, &(Error){.message = "a query failed with no message"});
    }
    ultra_planner_free(planner);
}

static void ask_about_stops(const UltraSnapshot *snapshot)
{
    enum { MOST = 4 };
    const Catalog *catalog = &snapshot->catalog;
    Error error;
    for (size_t i = 0; i < MIN(catalog->locations.count, MOST); i++) {
        const Location *location = &catalog->locations.at[i];
        UltraBoardRequest request = {catalog_text(catalog, location->id), snapshot->days.at[0].day.midnight,
                                     .arrivals = i % 2};
        ultra_board_free(ultra_board(snapshot, &request, &error));
        ultra_lines_free(ultra_lines(snapshot, request.stop_id, &error));
        StopMatches matches = {0};
        stops_search(snapshot, &(StopQuery){catalog_text(catalog, location->name), .limit = MOST}, &matches);
        ARRAY_FREE(matches);
    }
    for (size_t i = 0; i < MIN(catalog->trips.count, MOST); i++)
        ultra_trip_free(ultra_trip(
            snapshot, &(UltraTripRequest){.trip_id = catalog_text(catalog, catalog->trips.at[i].id)}, &error));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    Error error = {0};
    require(cpu_path_choose("plain", &error), &error); /* the sanitizers do not check vector gathers */
    g_autoptr(GBytes) input = g_bytes_new_static(bytes, count);
    g_autoptr(GBytes) channel = find_file(input, "channel");
    g_autoptr(GBytes) manifest = find_file(input, "manifest");
    if (!accepted(channel_parse(&(Channel){0}, channel, &error), &error))
        return 0;
    g_autoptr(GPtrArray) copies = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(UltraSnapshot) snapshot =
        snapshot_load(manifest, manifest_id(manifest), &(ObjectSource){open_object, input, NULL}, &error);
    if (accepted(snapshot != NULL, &error) && snapshot) {
        separate_arrays(snapshot, copies);
        ask_queries(snapshot);
        ask_about_stops(snapshot);
    }
    return 0;
}
