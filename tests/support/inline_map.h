/* An OSM file written inline in a test, and turned into a PBF by osmium. Each line is a way, numbered from 1:
 *
 *     highway=residential,oneway=yes 0,0 100,0[barrier=gate] 100,50 200,50?
 *
 * Nodes are metres east and north of 52 N 13 E, and equal coordinates are one node. One with a "?" is left out of the
 * file. "-" stands for no tags. A line such as "type=multipolygon w1 w2" is a relation. */
#pragma once

#include "import/streets.h"
#include "street/snap.h"
#include "support/tables.h"

/* At one metre a second, times read as lengths. */
#define STROLL ((Profile){MODE_WALK, 3600})

typedef struct {
    Tables tables;
    char *path;
} InlineMap;

typedef struct {
    const char *format; /* osmium's, such as "pbf,pbf_dense_nodes=false"; NULL for its default PBF */
    bool is_reversed;   /* relations, then ways, then nodes, each by falling id */
    bool has_locations_on_ways;
} MapForm;

InlineMap inline_map(const char *text);
InlineMap inline_map_as(const char *text, MapForm form);
void inline_map_fini(InlineMap *map);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(InlineMap, inline_map_fini)

Point map_point(double east, double north);
Point map_point_of(const char *word); /* "EAST,NORTH" */

/* An inline feed's stops.txt, followed by `tables`. Stops are parted by spaces, and read "ID,EAST,NORTH" and then
 * location_type, parent_station, stop_access and wheelchair_boarding as far as wanted. Free it with g_free. */
char *map_feed(const char *stops, const char *tables);

/* Imported streets, with what the import reported. */
typedef struct {
    Streets streets;
    Report *report;
} Town;

/* `stops` reads like a way's nodes. With no map (NULL) they get a mesh. Fails the test unless the import succeeds. */
Town town_of(const InlineMap *map, Profile profile, const char *stops);
Town town_from(const char *text, Profile profile, const char *stops);
void town_fini(Town *town);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Town, town_fini)

/* By a plain search of the graph. NEVER if there is no way. */
Seconds seconds_between_places(const Graph *graph, Place from, Place to);
Seconds seconds_between_stops(const Town *town, StopId from, StopId to);

/* Fails the test unless both positions snap. */
Seconds seconds_between(const Streets *streets, Point from, Point to);

/* The same, between two "EAST,NORTH" in a town that is made for the purpose. */
Seconds town_walk(const char *text, Profile profile, const char *stops, const char *from, const char *to);

/* Lengths are rounded edge by edge. */
#define assert_about(value, expected) assert_in_range(value, MAX((expected)-2, 0), (expected) + 2)
