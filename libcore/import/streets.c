#include "import/streets.h"

#include "import/osm/osm.h"
#include "import/sketch/draft.h"
#include "import/sketch/sketch.h"

enum { FAR_FROM_STREET_METRES = 100, ACROSS_THE_STREET_METRES = 25 };

/* The less the map knows about a stop, the farther its straight lines to other stops may go. */
static double mesh_reach(SiteLink link, Profile profile)
{
    if (link.metres > FAR_FROM_STREET_METRES)
        return MIN(2 * link.metres, OFF_MAP_METRES);
    if (link.is_on_island)
        return CHANNEL_METRES;
    return profile.mode == MODE_CAR ? 0 : ACROSS_THE_STREET_METRES;
}

static bool add_streets(Sketch *sketch, const char *path, Profile profile, const Sites *sites, Report *report,
                        Error *error)
{
    if (!osm_read(sketch, path, profile, report, error))
        return false;
    SiteLink *links = g_new0(SiteLink, sites->sites.count + 1);
    double *reach = g_new0(double, sites->sites.count + 1);
    sketch_link_sites(sketch, sites, profile, links, report);
    for (size_t site = 0; site < sites->sites.count; site++) {
        UltraPosition at = position_of_point(sites->sites.at[site].point);
        if (site < sites->stop_count && sites->sites.at[site].kind == SITE_OUTDOORS && isinf(links[site].metres))
            report_warn(
                report, "stop_not_linked", NULL, 0,
                "the stop at %.5f,%.5f has no street for %s within %d m; straight lines join it to stops nearby",
                at.lat, at.lon, profile_name(profile).text, MAX_LINK_METRES);
        reach[site] = mesh_reach(links[site], profile);
    }
    report_count(report, "stops_not_linked", report ? report_warnings_of(report, "stop_not_linked") : 0);
    sketch_add_mesh(sketch, sites, reach, profile_speed_on_foot(profile));
    g_free(links);
    g_free(reach);
    return true;
}

static void add_mesh_only(Sketch *sketch, Profile profile, const Sites *sites, Report *report)
{
    double *reach = g_new0(double, sites->sites.count + 1);
    for (size_t site = 0; site < sites->sites.count; site++)
        reach[site] = MESH_METRES;
    sketch_add_mesh(sketch, sites, reach, profile.metres_per_hour);
    report_warn(report, "no_streets", NULL, 0,
                "no OSM file was given, so a mesh of straight lines of up to %d m joins the stops", MESH_METRES);
    g_free(reach);
}

static void add_passages(Sketch *sketch, Profile profile, const Sites *sites)
{
    for (size_t i = 0; i < sites->passages.count; i++) {
        Passage passage = sites->passages.at[i];
        double seconds = passage.seconds;
        if (passage.seconds == NEVER)
            seconds = passage.metres * 3600.0 / profile_speed_on_foot(profile);
        if (passage.from != passage.to && !(passage.has_steps && profile.mode == MODE_WHEELCHAIR))
            ARRAY_PUSH(sketch->links, (Link){passage.from, passage.to, (float)seconds, (float)passage.metres,
                                             .is_one_way = true, .is_passage = true});
    }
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
        if (sites->sites.at[stop].kind == SITE_OUTDOORS && !is_touched[stop])
            streets_add_straight(streets, stop, (Edge){stop, 0}, false);
    g_free(is_touched);
}

bool streets_import(Streets *streets, const char *osm_path, Profile profile, const Sites *sites, Report *report,
                    Error *error)
{
    *streets = (Streets){0};
    g_auto(Sketch) sketch = {0};
    for (size_t site = 0; site < sites->sites.count; site++)
        sketch_add_node(&sketch, sites->sites.at[site].point);
    if (!osm_path)
        add_mesh_only(&sketch, profile, sites, report);
    else if (!add_streets(&sketch, osm_path, profile, sites, report, error))
        return false;
    add_passages(&sketch, profile, sites);
    sketch_simplify(&sketch, sites->stop_count, streets);
    add_lone_stops(streets, sites);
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
