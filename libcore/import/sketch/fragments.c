/* Tells the mainland and real islands from the fragments that clipping, access rules and mapping slips leave. */
#include "base/scratch.h"
#include "import/sketch/steps.h"

enum {
    LARGE_ISLAND_METRES = 1000, /* of street */
    SMALL_ISLAND_METRES = 100,
    WIDE_GAP_METRES = 100, /* from a stop to other streets */
    NARROW_GAP_METRES = 25,
    OPEN_SEA_METRES = 2000,
};

typedef struct {
    const Sketch *sketch;
    LinkFinder finder;
    Parts parts;
    bool *is_kept; /* per part */
    bool *on_land; /* per link: whether its part was kept when the pass began */
    uint64_t islands;
} Chart;

static void keep_island(Chart *chart, uint32_t part)
{
    chart->islands += !chart->is_kept[part];
    chart->is_kept[part] = true;
}

static void begin_pass(Chart *chart)
{
    g_free(chart->on_land);
    chart->on_land = parts_links(&chart->parts, chart->sketch, chart->is_kept);
}

static uint32_t part_of(const Chart *chart, LinkId link)
{
    return chart->parts.of[chart->sketch->links.at[link].from];
}

static bool is_across_water(const Chart *chart, Point point, NearLink near)
{
    return near.link != NO_ID &&
           obstacles_crossed(&chart->sketch->obstacles, point, near_link_point(chart->sketch, near)) &
               (1U << OBSTACLE_RIVER | 1U << OBSTACLE_SHORE);
}

/* Whether the site's own street is on an island, when `land` is the best link to other streets. */
static bool is_island(const Chart *chart, Site site, NearLink own, NearLink land)
{
    double gap = land.metres, size = chart->parts.metres[part_of(chart, own.link)];
    if (size < SMALL_ISLAND_METRES && own.metres > CHANNEL_METRES)
        return false;
    if (isinf(gap) || (size >= LARGE_ISLAND_METRES && gap > WIDE_GAP_METRES))
        return true;
    /* A pier that the map fails to join to its shore is no island. */
    Setting setting = chart->sketch->links.at[own.link].setting;
    bool is_land = setting == SETTING_ROAD || (setting == SETTING_PATH && size >= SMALL_ISLAND_METRES);
    if (is_land && is_across_water(chart, site.point, land) && !is_across_water(chart, site.point, own))
        return true;
    /* Nobody runs a shuttle across a gap that one can walk over. */
    if ((site.has_ferry && is_land) ||
        (site.shuttle_metres && site.shuttle_metres <= 3 * gap && setting <= SETTING_ROAD))
        return true;
    return gap > CHANNEL_METRES &&
           is_across_water(chart, site.point, link_finder_nearest(&chart->finder, site.point, chart->on_land, gap));
}

static void keep_islands_of_sites(Chart *chart, const Sites *sites, double least_metres)
{
    g_autofree bool *is_large = SCRATCH_NEW(bool, chart->sketch->nodes.count);
    for (size_t part = 0; part < chart->sketch->nodes.count; part++)
        is_large[part] = chart->parts.metres[part] > least_metres;
    g_autofree bool *on_large = parts_links(&chart->parts, chart->sketch, is_large);
    begin_pass(chart);
    for (size_t s = 0; s < sites->sites.count; s++) {
        Site site = sites->sites.at[s];
        if (site.kind != SITE_OUTDOORS)
            continue;
        NearLink own = link_finder_best(&chart->finder, site.point, on_large, MAX_LINK_METRES);
        if (own.link == NO_ID || chart->is_kept[part_of(chart, own.link)])
            continue;
        NearLink land = link_finder_best(&chart->finder, site.point, chart->on_land, MAX_LINK_METRES);
        if (land.metres > NARROW_GAP_METRES && is_island(chart, site, own, land))
            keep_island(chart, part_of(chart, own.link));
    }
}

/* With no stop to tell, it takes water on the map, or no other street anywhere near. */
static void keep_other_islands(Chart *chart)
{
    const Sketch *sketch = chart->sketch;
    g_autofree bool *is_seen = SCRATCH_NEW(bool, sketch->nodes.count);
    begin_pass(chart);
    for (NodeId node = 0; node < sketch->nodes.count; node++) {
        uint32_t part = chart->parts.of[node];
        if (is_seen[part] || chart->is_kept[part] || chart->parts.metres[part] == 0)
            continue;
        is_seen[part] = true;
        Point point = sketch->nodes.at[node];
        NearLink land = link_finder_nearest(&chart->finder, point, chart->on_land, OPEN_SEA_METRES);
        if (land.link == NO_ID ||
            (is_across_water(chart, point, land) &&
             link_finder_best(&chart->finder, point, chart->on_land, land.metres + CHANNEL_METRES).link == NO_ID))
            keep_island(chart, part);
    }
}

void fragments_drop(Sketch *sketch, const Sites *sites, Report *report)
{
    g_autofree bool *is_kept = SCRATCH_NEW(bool, sketch->nodes.count);
    Chart chart = {sketch, .parts = parts_find(sketch, NULL), .is_kept = is_kept};
    link_finder_init(&chart.finder, sketch);
    const double *metres = chart.parts.metres;
    double most = 0;
    for (size_t part = 0; part < sketch->nodes.count; part++)
        most = MAX(most, metres[part]);
    for (size_t part = 0; part < sketch->nodes.count; part++)
        is_kept[part] = metres[part] > 0 && metres[part] >= MIN(most, MAINLAND_METRES);
    /* Larger islands go first, as they have fragments of their own. */
    keep_islands_of_sites(&chart, sites, LARGE_ISLAND_METRES);
    keep_islands_of_sites(&chart, sites, SMALL_ISLAND_METRES);
    keep_islands_of_sites(&chart, sites, 0);
    keep_other_islands(&chart);

    uint64_t dropped = 0;
    for (size_t part = 0; part < sketch->nodes.count; part++)
        dropped += metres[part] > 0 && !is_kept[part];
    report_count(report, "street_fragments_dropped", dropped);
    if (chart.islands)
        report_count(report, "street_islands_kept", chart.islands);
    begin_pass(&chart);
    sketch_keep_links(sketch, chart.on_land);
    g_free(chart.on_land);
    parts_fini(&chart.parts);
    link_finder_fini(&chart.finder);
}
