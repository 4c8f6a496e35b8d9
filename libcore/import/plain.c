#include "import/plain.h"

#include <string.h>

#include "import/limits.h"
#include "import/text/field.h"

enum { ROUTE_TYPE_BUS = 3 };

typedef struct {
    int32_t number;
    uint32_t line;
    Point point;
    Seconds buffer;
    char *stop_id; /* NULL unless it is a stop */
} VertexRow;

typedef struct {
    VertexId tail;
    Edge edge;
} EdgeRow;

typedef struct {
    PlainNetwork *network;
    TextWriter texts;
    ARRAY(VertexRow) vertices;
    ARRAY(EdgeRow) edges;
    GHashTable *trips_seen; /* of TextId */
    uint32_t trip_line;     /* where the current trip began */
    size_t id_bytes;        /* of the stops */
    Error *error;
} Loader;

static bool read_vertex(void *context, const Row *row)
{
    enum { VERTEX, LAT, LON, STOP_ID, BUFFER };
    Loader *loader = context;
    VertexRow vertex = {.line = row->line};
    if (!row_has_values(row, LON + 1) || !field_integer(row, VERTEX, 0, INT32_MAX, &vertex.number) ||
        !field_point(row, LAT, &vertex.point) || !field_integer(row, BUFFER, 0, MAX_SECONDS, &vertex.buffer))
        return false;
    loader->id_bytes += *row->fields[STOP_ID] ? strlen(row->fields[STOP_ID]) + BYTES_PER_ID : 0;
    if (loader->id_bytes > MAX_TEXT_BYTES)
        return ROW_FAIL(row, ULTRA_TOO_LARGE, "ids are past the limit of %d MiB", MAX_TEXT_MIB);
    vertex.stop_id = *row->fields[STOP_ID] ? g_strdup(row->fields[STOP_ID]) : NULL;
    ARRAY_PUSH(loader->vertices, vertex);
    return true;
}

static int compare_vertices(const void *one, const void *other)
{
    const VertexRow *a = one, *b = other;
    return a->number != b->number ? COMPARE(a->number, b->number) : COMPARE(a->line, b->line);
}

static bool add_stop(Loader *loader, const VertexRow *vertex)
{
    PlainNetwork *network = loader->network;
    if (network->graph.stop_count++ != (uint32_t)vertex->number)
        return FAIL(loader->error, ULTRA_INVALID, "stops must have lower numbers than all other vertices");
    TextId id = text_add(&loader->texts, vertex->stop_id);
    ARRAY_PUSH(network->catalog.locations, (Location){.id = id, .name = id, .point = vertex->point, .parent = NO_ID});
    ARRAY_PUSH(network->trips.buffers, vertex->buffer);
    return true;
}

static bool add_vertices(Loader *loader)
{
    PlainNetwork *network = loader->network;
    ARRAY_SORT(loader->vertices, compare_vertices);
    for (size_t number = 0; number < loader->vertices.count; number++) {
        const VertexRow *vertex = &loader->vertices.at[number];
        if ((size_t)vertex->number != number)
            return FAIL(loader->error, ULTRA_INVALID,
                        "vertices.csv line %u: found vertex %d where %zu is due; number them from 0, each once",
                        vertex->line, vertex->number, number);
        if (vertex->stop_id && !add_stop(loader, vertex))
            return FAIL_IN(loader->error, "vertices.csv line %u", vertex->line);
        ARRAY_PUSH(network->graph.points, vertex->point);
    }
    network->catalog.first_seat = network->catalog.stop_count = network->graph.stop_count;
    return loader->vertices.count || FAIL(loader->error, ULTRA_INVALID, "vertices.csv: there are no vertices");
}

static bool field_vertex(const Row *row, size_t column, size_t count, VertexId *vertex)
{
    int32_t number = 0;
    bool valid = field_integer(row, column, 0, (int32_t)count - 1, &number);
    *vertex = (VertexId)number;
    return valid;
}

static bool read_edge(void *context, const Row *row)
{
    enum { FROM, TO, SECONDS };
    Loader *loader = context;
    EdgeRow edge = {0};
    if (!row_has_values(row, SECONDS + 1) || !field_vertex(row, FROM, loader->vertices.count, &edge.tail) ||
        !field_vertex(row, TO, loader->vertices.count, &edge.edge.head) ||
        !field_integer(row, SECONDS, 0, MAX_SECONDS, &edge.edge.seconds))
        return false;
    ARRAY_PUSH(loader->edges, edge);
    return true;
}

static int compare_edges(const void *one, const void *other)
{
    const EdgeRow *a = one, *b = other;
    return a->tail != b->tail             ? COMPARE(a->tail, b->tail)
           : a->edge.head != b->edge.head ? COMPARE(a->edge.head, b->edge.head)
                                          : COMPARE(a->edge.seconds, b->edge.seconds);
}

static void add_edges(Loader *loader)
{
    Graph *graph = &loader->network->graph;
    ARRAY_SORT(loader->edges, compare_edges);
    ARRAY_RESIZE(graph->first_edge, graph->points.count + 1);
    ARRAY_RESIZE(graph->edges, loader->edges.count);
    for (size_t i = 0; i < loader->edges.count; i++) {
        graph->first_edge.at[loader->edges.at[i].tail + 1]++;
        graph->edges.at[i] = loader->edges.at[i].edge;
    }
    for (size_t vertex = 0; vertex < graph->points.count; vertex++)
        graph->first_edge.at[vertex + 1] += graph->first_edge.at[vertex];
}

static CatalogTrip *current_trip(const Loader *loader)
{
    const Catalog *catalog = &loader->network->catalog;
    return &catalog->trips.at[catalog->trips.count - 1];
}

static bool end_trip(Loader *loader)
{
    TripList *trips = &loader->network->trips;
    ARRAY_PUSH(trips->first_call, (uint32_t)trips->calls.count);
    return !loader->network->catalog.trips.count || current_trip(loader)->call_count >= 2 ||
           FAIL(loader->error, ULTRA_INVALID,
                "stop_events.csv line %u: this trip has one row; a trip has two or more, together and in order",
                loader->trip_line);
}

static bool begin_trip(Loader *loader, const Row *row, const char *name)
{
    PlainNetwork *network = loader->network;
    TextId id = text_add(&loader->texts, name);
    if (!g_hash_table_add(loader->trips_seen, GUINT_TO_POINTER(id)))
        return ROW_FAIL(row, ULTRA_INVALID, "trip %.80s came before; a trip's rows must be together", name);
    if (network->catalog.texts.count > MAX_TEXT_BYTES)
        return ROW_FAIL(row, ULTRA_TOO_LARGE, "ids are past the limit of %d MiB", MAX_TEXT_MIB);
    ARRAY_PUSH(network->day.trips, (DayTrip){.trip = (CatalogTripId)network->catalog.trips.count});
    ARRAY_PUSH(network->catalog.trips, (CatalogTrip){.id = id, .first_place = NO_ID});
    loader->trip_line = row->line;
    return true;
}

static bool read_event(void *context, const Row *row)
{
    enum { TRIP, VERTEX, ARRIVAL, DEPARTURE, BOARD, ALIGHT };
    Loader *loader = context;
    PlainNetwork *network = loader->network;
    TripList *trips = &network->trips;
    Call call = {0};
    bool board = true, alight = true;
    if (!row_has_values(row, DEPARTURE + 1) || !field_vertex(row, VERTEX, loader->vertices.count, &call.stop) ||
        !field_integer(row, ARRIVAL, -MAX_SECONDS, MAX_SECONDS, &call.arrival) ||
        !field_integer(row, DEPARTURE, -MAX_SECONDS, MAX_SECONDS, &call.departure) || !field_flag(row, BOARD, &board) ||
        !field_flag(row, ALIGHT, &alight))
        return false;
    if (call.stop >= network->graph.stop_count)
        return ROW_FAIL(row, ULTRA_INVALID, "vertex %u is not a stop", call.stop);
    bool goes_on = network->catalog.trips.count &&
                   strcmp(catalog_text(&network->catalog, current_trip(loader)->id), row->fields[TRIP]) == 0;
    if (!goes_on && !(end_trip(loader) && begin_trip(loader, row, row->fields[TRIP])))
        return false;
    if (call.departure < call.arrival || (goes_on && call.arrival < trips->calls.at[trips->calls.count - 1].departure))
        return ROW_FAIL(row, ULTRA_INVALID, "time runs backwards; a trip's rows must be in order");
    if (++current_trip(loader)->call_count > MAX_CALLS_PER_TRIP)
        return ROW_FAIL(row, ULTRA_TOO_LARGE, "the trip is past the limit of %d stops", MAX_CALLS_PER_TRIP);
    call.allows = (board ? CAN_BOARD : 0) | (alight ? CAN_ALIGHT : 0);
    ARRAY_PUSH(trips->calls, call);
    return true;
}

_Static_assert(MAX_TABLE_LINES <= MAX_EVENTS_PER_DAY, "the limit on lines bounds the stop events");

static bool load(Loader *loader, const Source *source)
{
    static const Table vertices = {
        "vertices.csv", {"vertex", "lat", "lon", "stop_id", "buffer"}, 5, false, read_vertex};
    static const Table edges = {"edges.csv", {"from", "to", "seconds"}, 3, false, read_edge};
    static const Table events = {
        "stop_events.csv", {"trip", "vertex", "arrival", "departure", "board", "alight"}, 4, false, read_event};
    static const KnownColumns bans = {"board alight", ""};
    if (!table_read(&vertices, source, &(Reading){.file = vertices.name, .context = loader, .error = loader->error}) ||
        !add_vertices(loader) ||
        !table_read(&edges, source, &(Reading){.file = edges.name, .context = loader, .error = loader->error}) ||
        !table_read(&events, source,
                    &(Reading){.file = events.name, .context = loader, .error = loader->error, .known = &bans}) ||
        !end_trip(loader))
        return false;
    add_edges(loader);
    Catalog *catalog = &loader->network->catalog;
    catalog->zone = text_add(&loader->texts, "UTC");
    ARRAY_RESIZE(catalog->feeds, 1);
    ARRAY_RESIZE(catalog->agencies, 1);
    ARRAY_PUSH(catalog->lines, (Line){.route_type = ROUTE_TYPE_BUS});
    catalog_index(catalog);
    return true;
}

bool plain_read(PlainNetwork *network, const char *folder, Error *error)
{
    *network = (PlainNetwork){0};
    g_autoptr(Source) source = source_open(folder, "vertices.csv", error);
    if (!source)
        return false;
    Loader loader = {.network = network, .trips_seen = g_hash_table_new(NULL, NULL), .error = error};
    text_writer_init(&loader.texts, &network->catalog.texts);
    bool loaded = load(&loader, source);
    text_writer_fini(&loader.texts);
    g_hash_table_unref(loader.trips_seen);
    for (size_t i = 0; i < loader.vertices.count; i++)
        g_free(loader.vertices.at[i].stop_id);
    ARRAY_FREE(loader.vertices);
    ARRAY_FREE(loader.edges);
    if (!loaded)
        plain_fini(network);
    return loaded || FAIL_IN(error, "%s", folder);
}

void plain_fini(PlainNetwork *network)
{
    schema_free(&graph_schema, &network->graph);
    schema_free(&catalog_schema, &network->catalog);
    schema_free(&trip_list_schema, &network->trips);
    schema_free(&day_schema, &network->day);
    *network = (PlainNetwork){0};
}

typedef struct {
    PlainQueries *queries;
    size_t vertex_count;
} QueryLoader;

static bool read_query(void *context, const Row *row)
{
    enum { SOURCE, TARGET, DEPARTURE };
    QueryLoader *loader = context;
    PlainQuery query = {0};
    if (!row_has_values(row, DEPARTURE + 1) || !field_vertex(row, SOURCE, loader->vertex_count, &query.source) ||
        !field_vertex(row, TARGET, loader->vertex_count, &query.target) ||
        !field_integer(row, DEPARTURE, -MAX_SECONDS, MAX_SECONDS, &query.departure))
        return false;
    ARRAY_PUSH(*loader->queries, query);
    return true;
}

bool plain_read_queries(PlainQueries *queries, const char *path, size_t vertex_count, Error *error)
{
    static const Table table = {"queries.csv", {"source", "target", "departure"}, 3, false, read_query};
    *queries = (PlainQueries){0};
    g_autoptr(Stream) stream = stream_open(path, error);
    if (!stream)
        return FAIL_IN(error, "%s", path);
    if (table_read_stream(&table, stream,
                          &(Reading){.file = path, .context = &(QueryLoader){queries, vertex_count}, .error = error}))
        return true;
    ARRAY_FREE(*queries);
    return false;
}
