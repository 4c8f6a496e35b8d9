/* A patch is a set of links of one zone that meet at nodes of that zone. Its doors are the nodes of lower zones that it
 * touches. It need not be a zone of its own if it has one door, or if the way round it is always the shorter. */
#include "base/scratch.h"
#include "base/sort.h"
#include "import/sketch/scout.h"
#include "import/sketch/steps.h"

enum { MOST_DOORS = 16 };
enum { PUBLIC_LINKS = NO_ID, OTHER_LINKS = NO_ID - 1 }; /* groups of links that are no patch */

typedef struct {
    const LinkId *links;
    size_t link_count;
    NodeId doors[MOST_DOORS + 1];
    size_t door_count; /* up to one more than the most */
    bool has_stop, has_private_door;
    double longest_site_link; /* in seconds */
} Patch;

typedef struct {
    Sketch *sketch;
    uint32_t stop_count;
    Seconds *turn_seconds;
    Scout scout;
    Zone zone;
    uint8_t *node_zones;
    uint32_t *groups; /* per link: its patch, or one of the two other groups */
} Settler;

static void note_end(const Settler *s, Patch *patch, NodeId node)
{
    if (s->node_zones[node] == s->zone) {
        patch->has_stop |= node < s->stop_count;
        return;
    }
    patch->has_private_door |= s->node_zones[node] != ZONE_PUBLIC;
    for (size_t i = 0; i < patch->door_count; i++)
        if (patch->doors[i] == node)
            return;
    if (patch->door_count <= MOST_DOORS)
        patch->doors[patch->door_count++] = node;
}

/* The most that a way through saves against the way round, or INFINITY if that is not known. Negative if it never
 * saves anything. `rounding` gets the most by which edges of whole seconds can add to that. */
static double most_saved(Settler *s, const Patch *patch, double *rounding)
{
    Scout *scout = &s->scout;
    double most = -INFINITY;
    for (size_t from = 0; from < patch->door_count && most < INFINITY; from++) {
        Foray foray = {patch->doors[from], patch->doors, patch->door_count,
                       MAX_SECONDS,        s->groups,    s->groups[patch->links[0]]};
        if (!scout_search(scout, foray))
            return INFINITY;
        double through[MOST_DOORS] = {0}, hops[MOST_DOORS] = {0}, longest = 0;
        for (size_t to = 0; to < patch->door_count; to++) {
            through[to] = scout_seconds(scout, patch->doors[to]);
            hops[to] = scout->hops[patch->doors[to]];
            longest = isinf(through[to]) ? longest : MAX(longest, through[to]);
        }
        foray.group = PUBLIC_LINKS;
        foray.longest = patch->has_stop ? MAX_SECONDS : longest;
        scout_search(scout, foray);
        for (size_t to = 0; to < patch->door_count; to++) {
            if (to == from || isinf(through[to]))
                continue;
            most = MAX(most, scout_seconds(scout, patch->doors[to]) - through[to]);
            *rounding = MAX(*rounding, 0.55 * (hops[to] + scout->hops[patch->doors[to]]));
        }
    }
    return most;
}

static void settle_patch(Settler *s, Patch patch)
{
    Link *links = s->sketch->links.at;
    for (size_t i = 0; i < patch.link_count; i++) {
        const Link *link = &links[patch.links[i]];
        note_end(s, &patch, link->from);
        note_end(s, &patch, link->to);
        patch.longest_site_link = MAX(patch.longest_site_link, link->is_site_link ? link->seconds : 0);
    }
    double saved = patch.door_count <= 1 ? -INFINITY : INFINITY, rounding = 0;
    if (patch.door_count > 1 && patch.door_count <= MOST_DOORS && !patch.has_private_door)
        saved = most_saved(s, &patch, &rounding);
    /* A position on a stop's link is nearer to the stop, and farther from the way round, than the door is. */
    double turn = saved + rounding + 2 * patch.longest_site_link + 2;
    for (size_t i = 0; i < patch.link_count; i++) {
        Link *link = &links[patch.links[i]];
        if (saved < -1)
            link->zone = patch.has_private_door ? ZONE_PRIVATE : ZONE_PUBLIC;
        for (NodeId end = link->from, left = 2; left--; end = link->to)
            if (end < s->stop_count && s->node_zones[end] == s->zone)
                s->turn_seconds[end] = saved >= -1 && turn < MAX_SECONDS ? (Seconds)turn : NEVER;
    }
}

static void find_patches(const Settler *s)
{
    const Sketch *sketch = s->sketch;
    g_autofree uint32_t *sets = sets_new(sketch->links.count);
    const Incidence *incidence = &s->scout.incidence;
    for (NodeId node = 0; node < sketch->nodes.count; node++) {
        LinkId first = NO_ID;
        for (uint32_t i = incidence->first[node]; s->node_zones[node] == s->zone && i < incidence->first[node + 1];
             i++) {
            LinkId id = incidence->links[i];
            if (sketch->links.at[id].zone != s->zone)
                continue;
            first = first == NO_ID ? id : first;
            sets_join(sets, first, id);
        }
    }
    for (LinkId id = 0; id < sketch->links.count; id++) {
        Zone zone = sketch->links.at[id].zone;
        s->groups[id] = zone == s->zone ? sets_find(sets, id) : zone == ZONE_PUBLIC ? PUBLIC_LINKS : OTHER_LINKS;
    }
}

static void settle_zone(Settler *s, Zone zone)
{
    size_t count = s->sketch->links.count;
    g_autofree uint8_t *node_zones = sketch_node_zones(s->sketch);
    g_autofree uint32_t *groups = SCRATCH_NEW(uint32_t, count);
    g_autofree uint64_t *keys = SCRATCH_NEW(uint64_t, count);
    s->zone = zone;
    s->node_zones = node_zones;
    s->groups = groups;
    find_patches(s);
    for (size_t i = 0; i < count; i++)
        keys[i] = groups[i];
    g_autofree uint32_t *order = order_by_key(keys, count);
    for (size_t begin = 0, end = 0; begin < count && groups[order[begin]] < OTHER_LINKS; begin = end) {
        while (end < count && groups[order[end]] == groups[order[begin]])
            end++;
        settle_patch(s, (Patch){.links = order + begin, .link_count = end - begin});
    }
}

Seconds *zones_settle(Sketch *sketch, uint32_t stop_count)
{
    Settler s = {sketch, stop_count, .turn_seconds = SCRATCH_NEW(Seconds, stop_count)};
    for (StopId stop = 0; stop < stop_count; stop++)
        s.turn_seconds[stop] = NEVER;
    scout_init(&s.scout, sketch);
    /* A stop on a private road first joins that road's patch. Once that is settled, other stops' doors are public. */
    settle_zone(&s, ZONE_RIDERS);
    settle_zone(&s, ZONE_PRIVATE);
    settle_zone(&s, ZONE_RIDERS);
    scout_fini(&s.scout);
    return s.turn_seconds;
}
