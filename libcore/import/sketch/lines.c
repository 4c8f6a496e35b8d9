/* The straight lines that riders get beside a map. All are in the riders' zone, and none crosses an obstacle. */
#include "base/scratch.h"
#include "import/sketch/scout.h"
#include "import/sketch/steps.h"

enum {
    OFF_MAP_METRES = 1000,
    FAR_FROM_STREET_METRES = 100,
    ACROSS_THE_STREET_METRES = 25,
    WORTH_A_LINE_METRES = 60, /* what a line must save, where the map has a way */
    ROUNDING_SECONDS = 2,
};

typedef struct {
    Sketch *sketch;
    const Sites *sites;
    const SiteLink *links;
    Mode mode;
} Ground;

static bool is_pier(const Site *site)
{
    return site->has_ferry || site->shuttle_metres;
}

/* The less the map knows about a site, the farther its lines may go. */
static double reach_of(const Ground *ground, NodeId site)
{
    const SiteLink *link = &ground->links[site];
    if (link->is_cut_off)
        return -1;
    if (link->metres > FAR_FROM_STREET_METRES)
        return MIN(2 * link->metres, OFF_MAP_METRES);
    if (link->is_on_island)
        return CHANNEL_METRES;
    return ground->mode != MODE_CAR ? ACROSS_THE_STREET_METRES : 0;
}

static bool is_at_the_kerb(const SiteLink *link)
{
    return link->way.setting <= SETTING_ROAD && link->way.footing < FOOTING_BRIDGE;
}

/* Whether the map leaves room for a line between two sites that both have streets. */
static bool is_plausible(const Ground *ground, Link line)
{
    const SiteLink *from = &ground->links[line.from], *to = &ground->links[line.to];
    const Point *nodes = ground->sketch->nodes.at;
    /* Two stops past the edge of the map lie beyond their streets, and two piers on a river between theirs. */
    if (MAX(from->metres, to->metres) > FAR_FROM_STREET_METRES)
        return geo_metres(nodes[from->foothold], nodes[to->foothold]) <= line.metres + ACROSS_THE_STREET_METRES;
    if (MAX(line.from, line.to) >= ground->sites->stop_count)
        return false;
    if (from->part != to->part)
        return !is_pier(&ground->sites->sites.at[line.from]) && !is_pier(&ground->sites->sites.at[line.to]);
    return line.metres <= ACROSS_THE_STREET_METRES && ground->mode != MODE_CAR && is_at_the_kerb(from) &&
           is_at_the_kerb(to);
}

static bool is_a_ferrys_course(const Ground *ground, Link line)
{
    const Site *sites = ground->sites->sites.at;
    return sites[line.from].has_ferry && sites[line.to].has_ferry && line.metres > FAR_FROM_STREET_METRES;
}

static double seconds_to_street(const Ground *ground, NodeId node)
{
    bool is_site = node < ground->sites->sites.count;
    return is_site ? ground->links[node].metres * 3600 / ground->sketch->speed_on_foot : 0;
}

/* A line that would be a way through gives its stops exits of their own, so it must save enough to pay for them. */
static bool is_worthwhile(const Ground *ground, Scout *scout, Link line)
{
    double longest = line.seconds + WORTH_A_LINE_METRES * 3600.0 / ground->sketch->speed_on_foot;
    if (!scout_search(scout, (Foray){line.from, &line.to, 1, .longest = longest}))
        return line.metres < 1;
    double saved = scout_seconds(scout, line.to) - line.seconds;
    double links = seconds_to_street(ground, line.from) + seconds_to_street(ground, line.to);
    return isinf(saved) || (saved > ROUNDING_SECONDS && (saved < 2 * links - ROUNDING_SECONDS || line.metres < 1));
}

/* Whether the map's own way between the line's ends has steps, or anything else that a wheelchair must go round. */
static bool replaces_steps(Scout *scout, const uint32_t *is_barred, Link line)
{
    Foray foray = {line.from, &line.to, 1, .longest = MAX_SECONDS};
    scout_search(scout, foray);
    double on_foot = scout_seconds(scout, line.to);
    foray.groups = is_barred;
    foray.longest = on_foot + ROUNDING_SECONDS;
    return !isinf(on_foot) && (!scout_search(scout, foray) || isinf(scout_seconds(scout, line.to)));
}

/* No position snaps to these, as a walker could start out on one. */
static void add_spare_lines(const Ground *ground, const Links *lines)
{
    Sketch *sketch = ground->sketch;
    g_auto(Scout) scout = {0};
    scout_init(&scout, sketch);
    g_autofree uint32_t *is_barred = SCRATCH_NEW(uint32_t, sketch->links.count);
    for (size_t i = 0; i < sketch->links.count; i++)
        is_barred[i] = sketch->links.at[i].is_barred;
    for (size_t i = 0; i < lines->count; i++) {
        Link line = lines->at[i];
        if (!is_worthwhile(ground, &scout, line) ||
            (ground->mode == MODE_WHEELCHAIR && replaces_steps(&scout, is_barred, line)))
            continue;
        Link there = {line.from,           line.to,           line.seconds, line.metres, .flow = ONE_WAY,
                      .zone = ZONE_RIDERS, .is_passage = true};
        Link back = there;
        back.from = line.to;
        back.to = line.from;
        ARRAY_PUSH(sketch->links, there);
        ARRAY_PUSH(sketch->links, back);
    }
}

void lines_add(Sketch *sketch, const Sites *sites, const SiteLink *links, Profile profile)
{
    Ground ground = {sketch, sites, links, profile.mode};
    g_autofree double *reach = SCRATCH_NEW(double, sites->sites.count);
    for (NodeId site = 0; site < sites->sites.count; site++)
        reach[site] = reach_of(&ground, site);
    Links mesh = mesh_lines(sketch, sites, reach, sketch->speed_on_foot), spare = {0};
    for (size_t i = 0; i < mesh.count; i++) {
        Link line = mesh.at[i];
        line.zone = ZONE_RIDERS;
        line.footing = FOOTING_DOUBTFUL;
        bool is_off_map = !site_is_linked(&links[line.from]) || !site_is_linked(&links[line.to]);
        if ((is_off_map || is_plausible(&ground, line)) && !is_a_ferrys_course(&ground, line))
            ARRAY_PUSH(*(is_off_map ? &sketch->links : &spare), line);
    }
    for (StopId stop = 0; stop < sites->stop_count; stop++)
        if (site_is_linked(&links[stop]) && links[stop].road != NO_ID && !links[stop].is_cut_off)
            ARRAY_PUSH(spare, sketch_straight_link(sketch, stop, links[stop].road, sketch->speed_on_foot));
    add_spare_lines(&ground, &spare);
    ARRAY_FREE(mesh);
    ARRAY_FREE(spare);
}
