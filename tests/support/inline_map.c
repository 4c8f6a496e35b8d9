#include "support/inline_map.h"

#include <string.h>

#include "support/test.h"

Point map_point(double east, double north)
{
    Plane plane = plane_at((Point){52 * UNITS_PER_DEGREE, 13 * UNITS_PER_DEGREE});
    return (Point){plane.centre.lat + (int32_t)lround(north / METRES_PER_UNIT),
                   plane.centre.lon + (int32_t)lround(east / plane.metres_per_lon_unit)};
}

Point map_point_of(const char *word)
{
    char *comma;
    double east = g_ascii_strtod(word, &comma);
    assert_int_equal(*comma, ',');
    return map_point(east, g_ascii_strtod(comma + 1, NULL));
}

char *map_feed(const char *stops, const char *tables)
{
    GString *text = g_string_new(
        "# stops.txt\nstop_id,stop_lat,stop_lon,location_type,parent_station,stop_access,wheelchair_boarding\n");
    g_auto(GStrv) rows = g_strsplit(stops, " ", 0);
    for (char **row = rows; *row; row++) {
        g_auto(GStrv) fields = g_strsplit(*row, ",", 4);
        UltraPosition at = position_of_point(map_point_of(strchr(*row, ',') + 1));
        g_string_append_printf(text, "%s,%.7f,%.7f,%s\n", fields[0], at.lat, at.lon, fields[3] ? fields[3] : "");
    }
    return g_string_free(g_string_append(text, tables), FALSE);
}

/* Lines of osmium's OPL format. */
typedef struct {
    GPtrArray *nodes, *others;
    GHashTable *node_ids; /* by coordinates */
} Opl;

static unsigned node_id(Opl *opl, const char *word)
{
    g_autofree char *key = g_strndup(word, strcspn(word, "[?"));
    unsigned *id = g_hash_table_lookup(opl->node_ids, key);
    if (id)
        return *id;
    id = g_new(unsigned, 1);
    *id = g_hash_table_size(opl->node_ids) + 1;
    g_hash_table_insert(opl->node_ids, g_steal_pointer(&key), id);
    UltraPosition at = position_of_point(map_point_of(word));
    const char *bracket = strchr(word, '['), *tags = bracket ? bracket + 1 : "";
    if (!strchr(word, '?'))
        g_ptr_array_add(opl->nodes,
                        g_strdup_printf("n%u T%.*s x%.7f y%.7f", *id, (int)strcspn(tags, "]"), tags, at.lon, at.lat));
    return *id;
}

static void add_line(Opl *opl, const char *line)
{
    g_auto(GStrv) words = g_strsplit_set(line, " ", 0);
    bool is_relation = words[1][0] == 'w';
    GString *out = g_string_new(NULL);
    g_string_printf(out, "%c%u T%s %c", is_relation ? 'r' : 'w', opl->others->len + 1,
                    g_str_equal(words[0], "-") ? "" : words[0], is_relation ? 'M' : 'N');
    for (char **word = words + 1; *word; word++) {
        if (is_relation)
            g_string_append_printf(out, "%s@%s", *word, word[1] ? "," : "");
        else
            g_string_append_printf(out, "n%u%s", node_id(opl, *word), word[1] ? "," : "");
    }
    g_ptr_array_add(opl->others, g_string_free(out, FALSE));
}

static char *opl_of(const char *text, bool is_reversed)
{
    g_autoptr(GPtrArray) elements = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) node_ids = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    Opl opl = {elements, g_ptr_array_new(), node_ids};
    g_auto(GStrv) lines = g_strsplit(text, "\n", 0);
    for (char **line = lines; *line; line++)
        if (**line)
            add_line(&opl, *line);
    g_ptr_array_extend_and_steal(elements, opl.others);
    GString *out = g_string_new(NULL);
    for (guint i = 0; i < elements->len; i++)
        g_string_append_printf(out, "%s\n", (char *)elements->pdata[is_reversed ? elements->len - 1 - i : i]);
    return g_string_free(out, FALSE);
}

InlineMap inline_map_as(const char *text, MapForm form)
{
    InlineMap map = {.tables = tables_write("")};
    map.path = g_build_filename(map.tables.folder, "streets.osm.pbf", NULL);
    g_autofree char *opl = opl_of(text, form.is_reversed);
    tables_put(&map.tables, "streets.opl", opl, strlen(opl));
    const char *format = form.format ? form.format : "pbf";
    const char *command[] = {"osmium", "cat", "streets.opl", "-o", map.path, "-f", format, NULL, NULL};
    if (form.has_locations_on_ways) {
        command[1] = "add-locations-to-ways";
        command[7] = "--ignore-missing-nodes";
    }
    int status = 0;
    g_autoptr(GError) error = NULL;
    if (!g_spawn_sync(map.tables.folder, (char **)command, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL, &status,
                      &error))
        fail_msg("%s", error->message);
    assert_int_equal(status, 0);
    return map;
}

InlineMap inline_map(const char *text)
{
    return inline_map_as(text, (MapForm){0});
}

void inline_map_fini(InlineMap *map)
{
    tables_fini(&map->tables);
    g_free(map->path);
}

Town town_of(const InlineMap *map, Profile profile, const char *stops)
{
    Sites sites = {0};
    g_auto(GStrv) words = g_strsplit_set(stops, " ", 0);
    for (; words[sites.stop_count]; sites.stop_count++)
        ARRAY_PUSH(sites.sites, (Site){.point = map_point_of(words[sites.stop_count])});
    Town town = {.report = report_new()};
    Error error;
    assert_succeeded(streets_import(&town.streets, map ? map->path : NULL, profile, &sites, town.report, &error) &&
                         streets_check(&town.streets, &error),
                     &error);
    ARRAY_FREE(sites.sites);
    return town;
}

Town town_from(const char *text, Profile profile, const char *stops)
{
    g_auto(InlineMap) map = inline_map(text);
    return town_of(&map, profile, stops);
}

Seconds town_walk(const char *text, Profile profile, const char *stops, const char *from, const char *to)
{
    g_auto(Town) town = town_from(text, profile, stops);
    return seconds_between(&town.streets, map_point_of(from), map_point_of(to));
}

void town_fini(Town *town)
{
    schema_free(&streets_schema, &town->streets);
    report_free(town->report);
}

static bool relax_all(const Graph *graph, Seconds *seconds)
{
    bool improved = false;
    for (VertexId tail = 0; tail < graph->points.count; tail++) {
        for (EdgeId e = graph->first_edge.at[tail]; e < graph->first_edge.at[tail + 1]; e++) {
            Edge edge = graph->edges.at[e];
            Seconds through = seconds_add(seconds[tail], edge.seconds);
            improved |= through < seconds[edge.head];
            seconds[edge.head] = MIN(seconds[edge.head], through);
        }
    }
    return improved;
}

Seconds seconds_between_places(const Graph *graph, Place from, Place to)
{
    Seconds *seconds = g_new0(Seconds, graph->points.count + 1);
    for (size_t vertex = 0; vertex < graph->points.count; vertex++)
        seconds[vertex] = NEVER;
    for (size_t i = 0; i < from.anchor_count; i++)
        seconds[from.anchors[i].vertex] = MIN(seconds[from.anchors[i].vertex], from.anchors[i].seconds);
    while (relax_all(graph, seconds))
        continue;
    Seconds best = NEVER;
    for (size_t i = 0; i < to.anchor_count; i++)
        best = MIN(best, seconds_add(seconds[to.anchors[i].vertex], to.anchors[i].seconds));
    g_free(seconds);
    return best;
}

Seconds seconds_between_stops(const Town *town, StopId from, StopId to)
{
    const Graph *graph = &town->streets.graph;
    return seconds_between_places(graph, (Place){&(Anchor){graph_exit(graph, from), 0}, 1},
                                  (Place){&(Anchor){to, 0}, 1});
}

Seconds seconds_between(const Streets *streets, Point from, Point to)
{
    Snap start, end;
    assert_true(snap_position(streets, from, &start));
    assert_true(snap_position(streets, to, &end));
    Gates out = snap_gates(streets, &start, LEAVING), in = snap_gates(streets, &end, ARRIVING);
    Seconds by_graph =
        seconds_between_places(&streets->graph, (Place){out.anchors, out.count}, (Place){in.anchors, in.count});
    return MIN(by_graph, snap_direct(streets, &start, &end, NULL).seconds);
}
