/* A pavement that is mapped as a way of its own seldom has a name. It takes that of the road which it runs beside. */
#include "base/scratch.h"
#include "import/sketch/steps.h"

enum { PAVEMENT_METRES = 25 }; /* from the middle of its road */

static Offset direction_of(const Sketch *sketch, const Link *link)
{
    Plane plane = plane_at(sketch->nodes.at[link->from]);
    return plane_offset(&plane, sketch->nodes.at[link->to]);
}

/* Within 30 degrees. */
static bool are_parallel(Offset one, Offset other)
{
    double along = one.x * other.x + one.y * other.y, across = one.x * other.y - one.y * other.x;
    return along * along > 3 * across * across;
}

static bool needs_name(const Sketch *sketch, const Link *link)
{
    const Sign *sign = &sketch->signs.signs.at[link->sign];
    return sign->is_pavement && !sign->street;
}

void pavements_name(Sketch *sketch)
{
    g_autofree bool *is_road = SCRATCH_NEW(bool, sketch->links.count);
    bool has_any = false;
    for (size_t i = 0; i < sketch->links.count; i++) {
        const Link *link = &sketch->links.at[i];
        is_road[i] = link->setting == SETTING_ROAD && link->footing != FOOTING_HIDDEN &&
                     sketch->signs.signs.at[link->sign].way == ULTRA_WAY_STREET &&
                     sketch->signs.signs.at[link->sign].street;
        has_any |= needs_name(sketch, link);
    }
    if (!has_any)
        return;
    g_auto(LinkFinder) finder = {0};
    link_finder_init(&finder, sketch);
    for (size_t i = 0; i < sketch->links.count; i++) {
        Link *link = &sketch->links.at[i];
        if (!needs_name(sketch, link))
            continue;
        Point middle = geo_between(sketch->nodes.at[link->from], sketch->nodes.at[link->to], 0.5);
        NearLink road = link_finder_nearest(&finder, middle, is_road, PAVEMENT_METRES);
        if (road.link != NO_ID &&
            are_parallel(direction_of(sketch, link), direction_of(sketch, &sketch->links.at[road.link])))
            link->sign = sketch->links.at[road.link].sign;
    }
}
