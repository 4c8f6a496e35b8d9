#include "import/streets.h"

#include "base/scratch.h"
#include "import/osm/osm.h"
#include "import/sketch/draft.h"
#include "import/sketch/steps.h"

enum { MESH_METRES = 3000 }; /* the longest straight line where there is no map */

static void report_links(const Sites *sites, const SiteLink *links, Profile profile, Report *report)
{
    const char *id = sites->stop_ids.count ? sites->stop_ids.at : "";
    for (StopId stop = 0; stop < sites->stop_count; stop++) {
        UltraPosition at = position_of_point(sites->sites.at[stop].point);
        if (sites->sites.at[stop].kind == SITE_OUTDOORS && !site_is_linked(&links[stop]))
            report_warn(report, "stop_not_linked", NULL, 0,
                        "stop \"%s\" at %.5f,%.5f has no street for %s in reach within %d m; straight lines join it to "
                        "stops nearby",
                        id, at.lat, at.lon, profile_name(profile).text, MAX_LINK_METRES);
        id += sites->stop_ids.count ? strlen(id) + 1 : 0;
    }
    report_count(report, "stops_not_linked", report ? report_warnings_of(report, "stop_not_linked") : 0);
}

/* With no map the mesh stands in for the streets, so it is public. */
static void add_mesh(Sketch *sketch, Profile profile, const Sites *sites, Report *report)
{
    g_autofree double *reach = SCRATCH_NEW(double, sites->sites.count);
    for (size_t site = 0; site < sites->sites.count; site++)
        reach[site] = MESH_METRES;
    sketch->links = mesh_lines(sketch, sites, reach, profile.metres_per_hour);
    report_warn(report, "no_streets", NULL, 0,
                "no OSM file was given, so a mesh of straight lines of up to %d m joins the stops", MESH_METRES);
}

/* A stop that no street or line touches gets a street of no length, so that positions near it can snap. */
static void add_lone_stops(Streets *streets, const Sites *sites)
{
    bool *is_touched = g_new0(bool, streets->graph.points.count + 1);
    for (size_t i = 0; i < streets->streets.count; i++) {
        const Street *street = &streets->streets.at[i];
        if (street->to != NO_ID)
            is_touched[street->from] = is_touched[street->to] = true;
    }
    for (StopId stop = 0; stop < sites->stop_count; stop++)
        if (sites->sites.at[stop].kind == SITE_OUTDOORS && !is_touched[stop] &&
            !is_touched[graph_exit(&streets->graph, stop)])
            streets_add_straight(streets, stop, (Edge){stop, 0}, false);
    g_free(is_touched);
}

static size_t count_marks(const uint8_t *marks, size_t count)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        found += marks[i] != 0;
    return found;
}

static void find_cut_off_stops(Streets *streets, const Sketch *sketch, const Sites *sites, const SiteLink *links,
                               Report *report)
{
    ARRAY_RESIZE(streets->cut_off, sites->stop_count);
    stations_find_cut_off(sketch, sites, links, streets->cut_off.at);
    size_t count = count_marks(streets->cut_off.at, streets->cut_off.count);
    report_count(report, "stops_behind_steps", count);
    if (!count)
        ARRAY_FREE(streets->cut_off);
}

bool streets_import(Streets *streets, const char *osm_path, Profile profile, const Sites *sites, Report *report,
                    Error *error)
{
    *streets = (Streets){0};
    g_auto(Sketch) sketch = {.speed_on_foot = profile_speed_on_foot(profile)};
    g_auto(SignWriter) sign_writer = {0};
    sign_writer_init(sketch.sign_writer = &sign_writer, &sketch.signs);
    for (size_t site = 0; site < sites->sites.count; site++)
        sketch_add_node(&sketch, sites->sites.at[site].point);
    g_autofree SiteLink *links = NULL;
    if (osm_path) {
        if (!osm_read(&sketch, osm_path, sites, profile, report, error))
            return false;
        fragments_drop(&sketch, sites, report);
        pavements_name(&sketch);
        links = sites_link(&sketch, sites);
        report_links(sites, links, profile, report);
        stations_add(&sketch, sites, links, profile);
        lines_add(&sketch, sites, links, profile);
        enclaves_close(&sketch);
    } else {
        add_mesh(&sketch, profile, sites, report);
        stations_add(&sketch, sites, NULL, profile);
    }
    if (profile.mode == MODE_WHEELCHAIR)
        find_cut_off_stops(streets, &sketch, sites, links, report);
    g_autofree Seconds *turn_seconds = zones_settle(&sketch, sites->stop_count);
    sketch_simplify(&sketch, sites->stop_count, turn_seconds, streets);
    add_lone_stops(streets, sites);
    ARRAY_RESIZE(streets->signs.of_bends, streets->bends.count);
    ARRAY_RESIZE(streets->footings, streets->bends.count);
    if (!count_marks(streets->footings.at, streets->footings.count))
        ARRAY_FREE(streets->footings);
    uint64_t exits = 0;
    for (StopId stop = 0; stop < sites->stop_count; stop++)
        exits += graph_exit(&streets->graph, stop) != stop;
    report_count(report, "stops_with_exits", exits);
    streets->obstacles = sketch.obstacles;
    sketch.obstacles = (Obstacles){0};
    streets->approach_metres_per_hour = profile_speed_on_foot(profile);
    streets->graph.is_slow = profile.mode == MODE_WHEELCHAIR || profile.metres_per_hour < WALKING_METRES_PER_HOUR;
    streets_index(streets);
    return true;
}

typedef struct {
    VertexId tail, head;
    Seconds seconds;
} Arc;

static int compare_arcs(const void *one, const void *other)
{
    const Arc *a = one, *b = other;
    if (a->tail != b->tail)
        return COMPARE(a->tail, b->tail);
    return a->head != b->head ? COMPARE(a->head, b->head) : COMPARE(a->seconds, b->seconds);
}

void streets_from_graph(Streets *streets, const Graph *graph)
{
    *streets = (Streets){.graph.stop_count = graph->stop_count, .approach_metres_per_hour = WALKING_METRES_PER_HOUR};
    DraftEdges drafts = {0};
    ARRAY(Arc) arcs = {0};
    for (VertexId tail = 0; tail < graph->points.count; tail++) {
        ARRAY_PUSH(streets->graph.points, graph->points.at[tail]);
        for (EdgeId e = graph->first_edge.at[tail]; e < graph->first_edge.at[tail + 1]; e++) {
            Edge edge = graph->edges.at[e];
            uint32_t length = centimetres_of(geo_metres(graph->points.at[tail], graph->points.at[edge.head]));
            ARRAY_PUSH(drafts, (DraftEdge){.tail = tail, .edge = edge, .centimetres = length});
            ARRAY_PUSH(arcs, (Arc){tail, edge.head, edge.seconds});
        }
    }
    streets_set_edges(streets, &drafts);
    ARRAY_SORT(arcs, compare_arcs);
    for (size_t i = 0; i < arcs.count; i++) {
        Arc arc = arcs.at[i], back = {arc.head, arc.tail, arc.seconds};
        bool is_one_way = !bsearch(&back, arcs.at, arcs.count, sizeof back, compare_arcs);
        if (is_one_way || arc.tail <= arc.head)
            streets_add_straight(streets, arc.tail, (Edge){arc.head, arc.seconds}, is_one_way);
    }
    ARRAY_FREE(arcs);
    streets_index(streets);
}
