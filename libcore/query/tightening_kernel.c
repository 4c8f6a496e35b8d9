/* The least times from each stop event to LANES cells. */
#include <string.h>

#include "base/lanes.h"
#include "query/tightening.h"

enum { STEPS_AHEAD = 8 };

void KERNEL(follow_tightening_plan)(const TighteningPlan *plan, CellTimes *pairs, CellTimes *route_stops)
{
    const WayOn *way = plan->ways.at;
    for (size_t s = 0; s < plan->steps.count; s++) {
        EventStep step = plan->steps.at[s];
        __builtin_prefetch(route_stops +
                           (size_t)plan->steps.at[MIN(s + STEPS_AHEAD, plan->steps.count - 1)].at * TIMES_PER_PAIR);
        CellTimes least;
        memset(&least, 0xff, sizeof least);
        for (const WayOn *end = way + step.way_count; way < end; way++)
            lower_u16(least.cell, pairs[way->times].cell, way->seconds);
        CellTimes *own = pairs + (size_t)step.pair * TIMES_PER_PAIR,
                  *stop = route_stops + (size_t)step.at * TIMES_PER_PAIR;
        lower_u16(stop[LEAST_WITH_CHANGE].cell, least.cell, 0);
        own[WITH_CHANGE] = least;
        lower_u16(least.cell, stop[WITHOUT_CHANGE].cell, 0);
        own[IN_ANY_WAY] = least;
    }
}
