/* Turns stations and pathways into the sites and passages that the street builder takes. */
#include <math.h>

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

static void join_to_parent(Feed *feed, LocationId part)
{
    LocationId parent = feed->catalog.locations.at[part].parent;
    if (parent == NO_ID ||
        geo_metres(feed->sites.sites.at[part].point, feed->sites.sites.at[parent].point) > MAX_METRES_WITHIN_STATION)
        return;
    add_passage(&feed->sites, (Passage){part, parent, NO_ID, NEVER, false});
    add_passage(&feed->sites, (Passage){parent, part, NO_ID, NEVER, false});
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

/* A platform that pathways do not join to an entrance both ways stays on the street, so that it can be used at all. */
static void move_platforms_indoors(Feed *feed)
{
    g_autofree bool *can_enter = reach_from_entrances(feed, false);
    g_autofree bool *can_leave = reach_from_entrances(feed, true);
    for (StopId stop = 0; stop < feed->catalog.first_seat; stop++)
        if (can_enter[stop] && can_leave[stop])
            feed->sites.sites.at[stop].kind = SITE_INDOORS;
}

static Passage with_final_ids(const Catalog *catalog, Passage passage)
{
    return (Passage){final_id(catalog, passage.from), final_id(catalog, passage.to), passage.metres, passage.seconds,
                     passage.has_steps};
}

static int compare_passages(const void *one, const void *other)
{
    const Passage *a = one, *b = other;
    return a->from != b->from         ? COMPARE(a->from, b->from)
           : a->to != b->to           ? COMPARE(a->to, b->to)
           : a->seconds != b->seconds ? COMPARE(a->seconds, b->seconds)
           : a->metres != b->metres   ? COMPARE(a->metres, b->metres)
                                      : COMPARE(a->has_steps, b->has_steps);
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
        ARRAY_PUSH(feed->sites.sites, (Site){catalog->locations.at[i].point, site_kind(&catalog->locations.at[i])});

    g_autofree bool *has_pathways = SCRATCH_NEW(bool, catalog->locations.count);
    for (size_t i = 0; i < region->pathways.count; i++) {
        Passage pathway = with_final_ids(catalog, region->pathways.at[i]);
        has_pathways[station_of(catalog, pathway.from)] = has_pathways[station_of(catalog, pathway.to)] = true;
        add_passage(&feed->sites, pathway);
    }
    for (LocationId i = catalog->stop_count; i < catalog->locations.count; i++)
        if (catalog->locations.at[i].kind == LOCATION_BOARDING_AREA)
            join_to_parent(feed, i);
    move_platforms_indoors(feed);

    /* Straight lines would undercut a station's pathways, so only stations that have none get them. */
    for (LocationId i = 0; i < catalog->locations.count; i++)
        if (feed->sites.sites.at[i].kind == SITE_OUTDOORS && !has_pathways[station_of(catalog, i)])
            join_to_parent(feed, i);
    for (size_t i = 0; i < feed->sites.passages.count; i++) {
        Passage *passage = &feed->sites.passages.at[i];
        passage->has_steps |= bars_wheelchairs(catalog, passage->from) || bars_wheelchairs(catalog, passage->to);
    }
    ARRAY_SORT(feed->sites.passages, compare_passages);
}
