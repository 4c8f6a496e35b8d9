/* shapes.txt. Only the shapes that trips use are kept, and each is fitted once per sequence of stops. */
#include "base/hash.h"
#include "import/gtfs/loader.h"
#include "import/gtfs/shape_fit.h"

enum { ID, LAT, LON, SEQUENCE };

/* Fitting is quadratic, so it has a budget of (stop, point) pairs that grows with the input. */
enum { MAX_PAIRS_PER_FIT = 200000000, PAIRS_PER_ROW = 500 };

typedef struct {
    uint32_t shape;
    int32_t sequence;
    Point point;
} ShapeRow;

typedef struct {
    uint32_t first_point, point_count;
} Shape;

typedef struct {
    Loader *loader;
    GHashTable *ids;
    ARRAY(Shape) shapes;
    ARRAY(ShapeRow) rows;
    GHashTable *fitted;  /* a shape's index and the stops, as bytes -> first place */
    ARRAY(Point) course; /* of the trip in hand */
    uint64_t pairs_left;
} Shapes;

static bool read_point(void *context, const Row *row)
{
    Shapes *shapes = context;
    ShapeRow read = {.shape = ids_find(shapes->ids, row->fields[ID])};
    if (read.shape == NO_ID)
        return true;
    if (!row_has_values(row, SEQUENCE + 1) || !field_point(row, LAT, &read.point) ||
        !field_integer(row, SEQUENCE, 0, INT32_MAX, &read.sequence))
        return false;
    if (read.point.lat || read.point.lon)
        ARRAY_PUSH(shapes->rows, read);
    return true;
}

static int compare_rows(const void *one, const void *other)
{
    const ShapeRow *a = one, *b = other;
    return a->shape != b->shape           ? COMPARE(a->shape, b->shape)
           : a->sequence != b->sequence   ? COMPARE(a->sequence, b->sequence)
           : a->point.lat != b->point.lat ? COMPARE(a->point.lat, b->point.lat)
                                          : COMPARE(a->point.lon, b->point.lon);
}

static void add_points(Shapes *shapes)
{
    Catalog *catalog = shapes->loader->catalog;
    ARRAY_SORT(shapes->rows, compare_rows);
    ARRAY_RESIZE(shapes->shapes, g_hash_table_size(shapes->ids));
    ARRAY_RESERVE(catalog->shape_points, catalog->shape_points.count + shapes->rows.count);
    for (size_t i = 0; i < shapes->rows.count; i++) {
        Shape *shape = &shapes->shapes.at[shapes->rows.at[i].shape];
        shape->first_point = (uint32_t)catalog->shape_points.count - shape->point_count++;
        ARRAY_PUSH(catalog->shape_points, shapes->rows.at[i].point);
    }
    shapes->pairs_left =
        MAX_PAIRS_PER_FIT + PAIRS_PER_ROW * (shapes->rows.count + shapes->loader->schedule->calls.count);
}

/* Returns why the shape is of no use, or NULL. */
static const char *fit(Shapes *shapes, const Shape *shape, uint32_t *first_place)
{
    Catalog *catalog = shapes->loader->catalog;
    uint64_t pairs = (uint64_t)shape->point_count * shapes->course.count;
    if (shape->point_count < 2)
        return "has fewer than two points in shapes.txt";
    if (pairs > MIN(shapes->pairs_left, MAX_PAIRS_PER_FIT))
        return "has too many points for so many stops";
    shapes->pairs_left -= pairs;
    size_t first = catalog->shape_places.count;
    ARRAY_RESERVE(catalog->shape_places, first + shapes->course.count);
    if (!shape_fit((Points){catalog->shape_points.at + shape->first_point, shape->point_count},
                   (Points){shapes->course.at, shapes->course.count}, catalog->shape_places.at + first))
        return "does not pass the trip's stops in order";
    for (size_t i = 0; i < shapes->course.count; i++)
        catalog->shape_places.at[catalog->shape_places.count++].next += shape->first_point;
    *first_place = (uint32_t)first;
    return NULL;
}

static void place_trip(Shapes *shapes, const TripRow *trip)
{
    Loader *loader = shapes->loader;
    CatalogTrip *named = &loader->catalog->trips.at[trip->kept_as];
    const Call *calls = first_call_of(loader->schedule, trip->kept_as);
    uint32_t shape = ids_find(shapes->ids, trip->shape), *pattern = g_new(uint32_t, named->call_count + 1);
    pattern[named->call_count] = shape;
    ARRAY_RESIZE(shapes->course, named->call_count);
    for (size_t i = 0; i < named->call_count; i++) {
        pattern[i] = calls[i].stop;
        shapes->course.at[i] = loader->catalog->locations.at[calls[i].stop].point;
    }
    g_autoptr(GBytes) key = g_bytes_new_take(pattern, (named->call_count + 1) * sizeof *pattern);
    void *known;
    if (g_hash_table_lookup_extended(shapes->fitted, key, NULL, &known)) {
        named->first_place = GPOINTER_TO_UINT(known);
        return;
    }
    const char *fault = fit(shapes, &shapes->shapes.at[shape], &named->first_place);
    if (fault)
        report_warn(loader->report, "shape_not_used", loader_file(loader, "trips.txt"), trip->key.line,
                    "shape \"%s\" %s; rides are drawn from stop to stop", trip->shape, fault);
    g_hash_table_insert(shapes->fitted, g_bytes_ref(key), GUINT_TO_POINTER(named->first_place));
}

static bool has_shape(const TripRow *trip)
{
    return trip->kept_as != NO_ID && *trip->shape;
}

bool load_shapes(Loader *loader)
{
    static const Table table = {
        "shapes.txt", {"shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"}, 4, true, read_point};
    g_autoptr(GHashTable) ids = g_hash_table_new(hash_text, g_str_equal);
    g_autoptr(GHashTable) fitted =
        g_hash_table_new_full(hash_bytes, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    for (size_t i = 0; i < loader->trips.count; i++)
        if (has_shape(&loader->trips.at[i]) && ids_find(ids, loader->trips.at[i].shape) == NO_ID)
            ids_put(ids, loader->trips.at[i].shape, g_hash_table_size(ids));
    Shapes shapes = {.loader = loader, .ids = ids, .fitted = fitted};
    bool loaded = loader_read(loader, &table, &shapes) &&
                  (loader->catalog->shape_points.count + shapes.rows.count <= INT32_MAX ||
                   FAIL(loader->error, ULTRA_TOO_LARGE, "the feeds are past the limit of %d shape points", INT32_MAX));
    if (loaded)
        add_points(&shapes);
    ARRAY_FREE(shapes.rows);
    for (size_t i = 0; loaded && i < loader->trips.count; i++)
        if (has_shape(&loader->trips.at[i]))
            place_trip(&shapes, &loader->trips.at[i]);
    ARRAY_FREE(shapes.shapes);
    ARRAY_FREE(shapes.course);
    return loaded;
}
