/* The passages of stations as links. A hall is a set of sites that passages join without a fare gate. It is public if
 * it is all the feed's own, opens onto public streets, and is not the paid area. */
#include "base/scratch.h"
#include "import/sketch/steps.h"

enum { DOORSTEP_METRES = 50 }; /* a longer link from an entrance is a guess, and no way through */

typedef struct {
    bool has_gate, has_stop, has_door, is_made_up;
} Hall;

static bool is_doorstep(const SiteLink *link)
{
    return link->metres <= DOORSTEP_METRES && link->way.zone == ZONE_PUBLIC;
}

/* Returns a Zone per site, for its passages. */
static uint8_t *find_zones(const Sites *sites, const SiteLink *links)
{
    size_t count = sites->sites.count;
    g_autofree uint32_t *sets = sets_new(count);
    g_autofree Hall *halls = SCRATCH_NEW(Hall, count);
    const Passage *passages = sites->passages.at;
    for (size_t i = 0; i < sites->passages.count; i++)
        if (passages[i].kind != PASSAGE_FARE_GATE)
            sets_join(sets, passages[i].from, passages[i].to);
    for (size_t i = 0; i < sites->passages.count; i++) {
        Hall *from = &halls[sets_find(sets, passages[i].from)], *to = &halls[sets_find(sets, passages[i].to)];
        if (passages[i].kind == PASSAGE_FARE_GATE)
            from->has_gate = to->has_gate = true;
        from->is_made_up |= passages[i].kind >= PASSAGE_LINE;
    }
    for (NodeId site = 0; site < count; site++) {
        Hall *hall = &halls[sets_find(sets, site)];
        bool is_stop = site < sites->stop_count, is_outdoors = sites->sites.at[site].kind == SITE_OUTDOORS;
        hall->has_stop |= is_stop;
        hall->has_door |= is_outdoors && !is_stop;
        hall->is_made_up |= links && is_outdoors && (is_stop || !is_doorstep(&links[site]));
    }
    uint8_t *zones = SCRATCH_NEW(uint8_t, count);
    for (NodeId site = 0; site < count; site++) {
        Hall hall = halls[sets_find(sets, site)];
        bool is_paid = hall.has_gate && (hall.has_stop || !hall.has_door);
        zones[site] = is_paid || (links && (hall.is_made_up || !hall.has_door)) ? ZONE_RIDERS : ZONE_PUBLIC;
    }
    return zones;
}

static bool is_usable(const Sketch *sketch, const Sites *sites, const SiteLink *links, Passage passage, Mode mode)
{
    if (passage.from == passage.to || (passage.has_steps && mode == MODE_WHEELCHAIR))
        return false;
    if (passage.kind != PASSAGE_LINE || !links)
        return true;
    /* A station follows its stops. Where the map has a way to the stop, it knows better whether there are steps. */
    NodeId part = MIN(passage.from, passage.to);
    if (mode == MODE_WHEELCHAIR && part < sites->stop_count && site_is_linked(&links[part]))
        return false;
    return !obstacles_crossed(&sketch->obstacles, sketch->nodes.at[part],
                              sketch->nodes.at[MAX(passage.from, passage.to)]);
}

static SignId add_sign(Sketch *sketch, const Sites *sites, Passage passage)
{
    const char *texts = sites->texts.count ? sites->texts.at : "";
    return sign_add(sketch->sign_writer, (SignText){.signposted_as = texts + passage.signposted_as,
                                                    .from_entrance = texts + sites->sites.at[passage.from].entrance,
                                                    .to_entrance = texts + sites->sites.at[passage.to].entrance,
                                                    .stair_count = passage.stair_count,
                                                    .way = passage.way});
}

void stations_add(Sketch *sketch, const Sites *sites, const SiteLink *links, Profile profile)
{
    g_autofree uint8_t *zones = find_zones(sites, links);
    for (NodeId site = 0; links && site < sites->sites.count; site++)
        if (site_is_linked(&links[site]))
            sketch->links.at[links[site].link].zone = zones[site];
    for (size_t i = 0; i < sites->passages.count; i++) {
        Passage passage = sites->passages.at[i];
        double seconds = passage.seconds != NEVER ? passage.seconds : passage.metres * 3600.0 / sketch->speed_on_foot;
        uint8_t zone = passage.kind == PASSAGE_FARE_GATE ? ZONE_RIDERS : zones[passage.from];
        if (is_usable(sketch, sites, links, passage, profile.mode))
            ARRAY_PUSH(sketch->links,
                       (Link){passage.from, passage.to, (float)seconds, (float)passage.metres, .flow = ONE_WAY,
                              .zone = zone, .is_passage = true, .sign = add_sign(sketch, sites, passage)});
    }
}

/* Clears a bit at the sites that passages join to one where it is clear: onward for entering, back for leaving. */
static void spread(const Sketch *sketch, const Incidence *incidence, size_t site_count, uint8_t *bits, uint8_t bit)
{
    g_autofree NodeId *queue = SCRATCH_NEW(NodeId, site_count);
    size_t queued = 0;
    for (NodeId site = 0; site < site_count; site++)
        if (!(bits[site] & bit))
            queue[queued++] = site;
    for (size_t done = 0; done < queued; done++) {
        NodeId site = queue[done];
        for (uint32_t i = incidence->first[site]; i < incidence->first[site + 1]; i++) {
            const Link *link = &sketch->links.at[incidence->links[i]];
            NodeId next = bit == CANNOT_ENTER ? link->to : link->from;
            if (link->is_passage && next < site_count && bits[next] & bit) {
                bits[next] &= (uint8_t)~bit;
                queue[queued++] = next;
            }
        }
    }
}

void stations_find_cut_off(const Sketch *sketch, const Sites *sites, const SiteLink *links, uint8_t *cut_off)
{
    g_autofree uint8_t *bits = SCRATCH_NEW(uint8_t, sites->sites.count);
    for (NodeId site = 0; site < sites->sites.count; site++)
        if (sites->sites.at[site].kind == SITE_INDOORS || (links && links[site].is_cut_off))
            bits[site] = CANNOT_ENTER | CANNOT_LEAVE;
    g_auto(Incidence) incidence = {0};
    incidence_init(&incidence, sketch);
    spread(sketch, &incidence, sites->sites.count, bits, CANNOT_ENTER);
    spread(sketch, &incidence, sites->sites.count, bits, CANNOT_LEAVE);
    for (StopId stop = 0; stop < sites->stop_count; stop++)
        cut_off[stop] = bits[stop];
}
