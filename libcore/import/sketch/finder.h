/* Finds the link of a sketch that is nearest to a point, or best for a stop there. */
#pragma once

#include "import/sketch/sketch.h"

enum { MAX_LINK_METRES = 500 }; /* from a stop to its street */

typedef struct {
    const Sketch *sketch;
    BoxTree tree;
    LinkId *links; /* per leaf */
} LinkFinder;

typedef struct {
    LinkId link; /* NO_ID if there is none in reach */
    double fraction, metres;
    double cost; /* the metres, and more for all that speaks against the link */
} NearLink;

void link_finder_init(LinkFinder *finder, const Sketch *sketch);
void link_finder_fini(LinkFinder *finder);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(LinkFinder, link_finder_fini)

/* Both look among the links that `is_wanted` marks. The first heeds nothing but distance. */
NearLink link_finder_nearest(const LinkFinder *finder, Point point, const bool *is_wanted, double reach);
NearLink link_finder_best(const LinkFinder *finder, Point point, const bool *is_wanted, double reach);

static inline Point near_link_point(const Sketch *sketch, NearLink near)
{
    const Link *link = &sketch->links.at[near.link];
    return geo_between(sketch->nodes.at[link->from], sketch->nodes.at[link->to], near.fraction);
}
