/* Turns stations and pathways into the sites and passages that the street builder takes. */
#include <math.h>
#include <string.h>

#include "base/geo.h"
#include "base/scratch.h"
#include "import/gtfs/loader.h"

/* A part that lies further from its station is more likely misfiled than a corridor's length away. */
enum { MAX_METRES_WITHIN_STATION = 1000 };

static LocationId final_id(const Catalog *catalog, LocationId location)
{
    return location == NO_ID || location < FIRST_OTHER ? location : location - FIRST_OTHER + catalog->stop_count;
}

static void append_others(Region *region)
{
    Catalog *catalog = &region->feed->catalog;
    for (size_t i = 0; i < region->others.count; i++)
        ARRAY_PUSH(catalog->locations, region->others.at[i]);
    for (size_t i = 0; i < catalog->locations.count; i++)
        catalog->locations.at[i].parent = final_id(catalog, catalog->locations.at[i].parent);
}

static LocationId station_of(const Catalog *catalog, LocationId location)
{
    while (catalog->locations.at[location].parent != NO_ID)
        location = catalog->locations.at[location].parent;
    return location;
}

static void add_passage(Sites *sites, Passage passage)
{
    const Site *from = &sites->sites.at[passage.from], *to = &sites->sites.at[passage.to];
    if (from->kind == SITE_NOWHERE || to->kind == SITE_NOWHERE || passage.from == passage.to)
        return;
    if (passage.metres == NO_ID)
        passage.metres = (uint32_t)lround(geo_metres(from->point, to->point));
    ARRAY_PUSH(sites->passages, passage);
}

static bool is_near_parent(const Feed *feed, LocationId part)
{
    LocationId parent = feed->catalog.locations.at[part].parent;
    const Site *sites = feed->sites.sites.at;
    return parent != NO_ID && sites[part].kind != SITE_NOWHERE && sites[parent].kind != SITE_NOWHERE &&
           geo_metres(sites[part].point, sites[parent].point) <= MAX_METRES_WITHIN_STATION;
}

static void join_to_parent(Feed *feed, LocationId part, PassageKind kind)
{
    LocationId parent = feed->catalog.locations.at[part].parent;
    if (!is_near_parent(feed, part))
        return;
    UltraWay way = kind == PASSAGE_PATHWAY ? ULTRA_WAY_PLATFORM : ULTRA_WAY_UNMAPPED;
    add_passage(&feed->sites, (Passage){part, parent, NO_ID, NEVER, .kind = kind, .way = way});
    add_passage(&feed->sites, (Passage){parent, part, NO_ID, NEVER, .kind = kind, .way = way});
}

/* Marks the sites that passages lead to from an entrance, or from which they lead to one. */
static bool *reach_from_entrances(const Feed *feed, bool outwards)
{
    size_t count = feed->sites.sites.count, queued = 0;
    const Passage *passages = feed->sites.passages.at;
    g_autofree uint32_t *first = SCRATCH_NEW(uint32_t, count); /* lists of passages, counted from 1 */
    g_autofree uint32_t *next = SCRATCH_NEW(uint32_t, feed->sites.passages.count + 1);
    g_autofree uint32_t *queue = SCRATCH_NEW(uint32_t, count);
    bool *reached = SCRATCH_NEW(bool, count);
    for (uint32_t i = 0; i < feed->sites.passages.count; i++) {
        uint32_t *list = &first[outwards ? passages[i].to : passages[i].from];
        next[i + 1] = *list;
        *list = i + 1;
    }
    for (uint32_t site = 0; site < count; site++) {
        reached[site] = feed->catalog.locations.at[site].kind == LOCATION_ENTRANCE;
        if (reached[site])
            queue[queued++] = site;
    }
    for (size_t done = 0; done < queued; done++) {
        for (uint32_t i = first[queue[done]]; i; i = next[i]) {
            uint32_t site = outwards ? passages[i - 1].from : passages[i - 1].to;
            if (!reached[site])
                queue[queued++] = site;
            reached[site] = true;
        }
    }
    return reached;
}

static StreetAccess access_of(const Region *region, LocationId site)
{
    return site < region->street_access.count ? region->street_access.at[site] : ACCESS_UNKNOWN;
}

/* A platform that pathways do not join to an entrance both ways stays outdoors for now, so that it can be used at all.
 */
static void move_platforms_indoors(const Region *region)
{
    Feed *feed = region->feed;
    g_autofree bool *can_enter = reach_from_entrances(feed, false);
    g_autofree bool *can_leave = reach_from_entrances(feed, true);
    for (StopId stop = 0; stop < region->street_access.count; stop++)
        if (can_enter[stop] && can_leave[stop] && access_of(region, stop) != ACCESS_FROM_STREET)
            feed->sites.sites.at[stop].kind = SITE_INDOORS;
}

/* Straight lines through the station's position. They would undercut pathways, so a station that has some gets them
 * only for platforms that could not be reached otherwise. */
static void add_lines(const Region *region, const bool *has_pathways)
{
    Feed *feed = region->feed;
    Site *sites = feed->sites.sites.at;
    const Location *locations = feed->catalog.locations.at;
    size_t count = feed->catalog.locations.count;
    g_autofree bool *needs_way_in = SCRATCH_NEW(bool, count);
    g_autofree bool *has_entrance = SCRATCH_NEW(bool, count);
    for (LocationId part = 0; part < count; part++) { /* stops come before entrances */
        if (sites[part].kind != SITE_OUTDOORS || !is_near_parent(feed, part))
            continue;
        LocationId station = locations[part].parent;
        bool is_entrance = locations[part].kind == LOCATION_ENTRANCE;
        has_entrance[station] |= is_entrance;
        if (access_of(region, part) == ACCESS_BY_ENTRANCE) {
            sites[part].kind = SITE_INDOORS;
            needs_way_in[station] = true;
        }
        if (sites[part].kind == SITE_INDOORS || (is_entrance && needs_way_in[station]))
            join_to_parent(feed, part, PASSAGE_ONLY_WAY);
        else if (!has_pathways[station] && access_of(region, part) != ACCESS_FROM_STREET)
            join_to_parent(feed, part, PASSAGE_LINE);
    }
    for (LocationId station = 0; station < count; station++)
        if (needs_way_in[station] && !has_entrance[station])
            sites[station].kind = SITE_OUTDOORS;
}

static bool is_ferry(int32_t route_type)
{
    return route_type == 4 || route_type / 100 == 10 || route_type / 100 == 12;
}

/* Only what seldom changes with a timetable is noted, so that streets need not be built again. */
static void mark_piers(Feed *feed)
{
    enum { MAX_SHUTTLE_METRES = 1500 };
    const Schedule *schedule = feed->schedule;
    const Catalog *catalog = &feed->catalog;
    Site *sites = feed->sites.sites.at;
    g_autofree StopId *neighbours = SCRATCH_NEW(StopId, catalog->stop_count); /* counted from 1; NO_ID for several */
    for (CatalogTripId trip = 0; trip < schedule->templates.count; trip++) {
        const Call *calls = first_call_of(schedule, trip);
        uint32_t count = schedule->templates.at[trip].call_count;
        for (uint32_t i = 0; i < count; i++) {
            StopId stop = calls[i].stop;
            sites[stop].has_ferry |= is_ferry(catalog->lines.at[catalog->trips.at[trip].line].route_type);
            for (uint32_t j = i ? i - 1 : 1; j <= i + 1 && j < count; j += 2)
                neighbours[stop] =
                    !neighbours[stop] || neighbours[stop] == calls[j].stop + 1 ? calls[j].stop + 1 : NO_ID;
        }
    }
    for (StopId stop = 0; stop < catalog->stop_count; stop++) {
        bool has_one = neighbours[stop] && neighbours[stop] != NO_ID;
        double metres = has_one ? geo_metres(sites[stop].point, sites[neighbours[stop] - 1].point) : 0;
        sites[stop].shuttle_metres = metres <= MAX_SHUTTLE_METRES ? (uint16_t)metres : 0;
    }
}

static void copy_ids(Feed *feed)
{
    for (StopId stop = 0; stop < feed->catalog.stop_count; stop++) {
        const char *id = catalog_text(&feed->catalog, feed->catalog.locations.at[stop].id);
        size_t first = feed->sites.stop_ids.count, size = strlen(id) + 1;
        ARRAY_RESIZE(feed->sites.stop_ids, first + size);
        memcpy(feed->sites.stop_ids.at + first, id, size);
    }
}

static Passage with_final_ids(const Catalog *catalog, Passage passage)
{
    passage.from = final_id(catalog, passage.from);
    passage.to = final_id(catalog, passage.to);
    return passage;
}

static int compare_signs(const Passage *a, const Passage *b, const char *signposts)
{
    int order = a->way != b->way ? COMPARE(a->way, b->way) : COMPARE(a->stair_count, b->stair_count);
    return order ? order : strcmp(signposts + a->signposted_as, signposts + b->signposted_as);
}

static int compare_passages(const void *one, const void *other, void *signposts)
{
    const Passage *a = one, *b = other;
    return a->from != b->from             ? COMPARE(a->from, b->from)
           : a->to != b->to               ? COMPARE(a->to, b->to)
           : a->seconds != b->seconds     ? COMPARE(a->seconds, b->seconds)
           : a->metres != b->metres       ? COMPARE(a->metres, b->metres)
           : a->kind != b->kind           ? COMPARE(a->kind, b->kind)
           : a->has_steps != b->has_steps ? COMPARE(a->has_steps, b->has_steps)
                                          : compare_signs(a, b, signposts);
}

/* An entrance with no name is called by its id. */
static void add_texts(const Region *region)
{
    const Catalog *catalog = &region->feed->catalog;
    Sites *sites = &region->feed->sites;
    g_auto(TextWriter) writer = {0};
    text_writer_init(&writer, &sites->texts);
    for (size_t i = 0; i < catalog->locations.count; i++) {
        const Location *location = &catalog->locations.at[i];
        if (location->kind == LOCATION_ENTRANCE)
            sites->sites.at[i].entrance =
                text_add(&writer, catalog_text(catalog, location->name ? location->name : location->id));
    }
    for (size_t i = 0; i < sites->passages.count; i++) {
        TextId *signpost = &sites->passages.at[i].signposted_as;
        *signpost = text_add(&writer, region->signposts.at + *signpost);
    }
}

static bool bars_wheelchairs(const Catalog *catalog, LocationId site)
{
    const Location *location = &catalog->locations.at[site];
    return location->kind == LOCATION_ENTRANCE && location->wheelchair == WHEELCHAIR_NO;
}

static SiteKind site_kind(const Location *location)
{
    if (location->kind == LOCATION_SEAT || !location_has_position(location))
        return SITE_NOWHERE;
    return location->kind == LOCATION_STOP || location->kind == LOCATION_ENTRANCE ? SITE_OUTDOORS : SITE_INDOORS;
}

void sites_build(Region *region)
{
    Feed *feed = region->feed;
    const Catalog *catalog = &feed->catalog;
    append_others(region);
    feed->sites.stop_count = catalog->stop_count;
    for (size_t i = 0; i < catalog->locations.count; i++)
        ARRAY_PUSH(feed->sites.sites,
                   (Site){.point = catalog->locations.at[i].point, .kind = site_kind(&catalog->locations.at[i])});
    mark_piers(feed);
    copy_ids(feed);

    g_autofree bool *has_pathways = SCRATCH_NEW(bool, catalog->locations.count);
    for (size_t i = 0; i < region->pathways.count; i++) {
        Passage pathway = with_final_ids(catalog, region->pathways.at[i]);
        has_pathways[station_of(catalog, pathway.from)] = has_pathways[station_of(catalog, pathway.to)] = true;
        add_passage(&feed->sites, pathway);
    }
    for (LocationId i = catalog->stop_count; i < catalog->locations.count; i++)
        if (catalog->locations.at[i].kind == LOCATION_BOARDING_AREA)
            join_to_parent(feed, i, PASSAGE_PATHWAY);
    move_platforms_indoors(region);
    add_lines(region, has_pathways);
    for (size_t i = 0; i < feed->sites.passages.count; i++) {
        Passage *passage = &feed->sites.passages.at[i];
        passage->has_steps |= bars_wheelchairs(catalog, passage->from) || bars_wheelchairs(catalog, passage->to);
    }
    g_qsort_with_data(feed->sites.passages.at, (int)feed->sites.passages.count, sizeof(Passage), compare_passages,
                      region->signposts.at);
    add_texts(region);
}
