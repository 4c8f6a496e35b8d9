#include "import/sketch/scout.h"

enum { MOST_LINKS = 20000 };

void scout_init(Scout *scout, const Sketch *sketch)
{
    size_t count = sketch->nodes.count;
    *scout = (Scout){sketch, .tenths = g_new(int32_t, count + 1), .hops = g_new0(uint16_t, count + 1)};
    incidence_init(&scout->incidence, sketch);
    for (size_t node = 0; node < count; node++)
        scout->tenths[node] = INT32_MAX;
}

void scout_fini(Scout *scout)
{
    incidence_fini(&scout->incidence);
    g_free(scout->tenths);
    g_free(scout->hops);
    ARRAY_FREE(scout->reached);
    ARRAY_FREE(scout->frontier);
}

static void reach(Scout *scout, NodeId node, int32_t tenths, int hops)
{
    if (scout->tenths[node] == INT32_MAX)
        ARRAY_PUSH(scout->reached, node);
    scout->tenths[node] = tenths;
    scout->hops[node] = (uint16_t)hops;
    heap_push(&scout->frontier, tenths, node);
}

static void follow(Scout *scout, const Link *link, NodeId tail, double longest)
{
    bool pushes = link->flow == PUSHED_BACK && link->from != tail;
    double seconds = pushes ? link->metres * 3600.0 / scout->sketch->speed_on_foot : link->seconds;
    double tenths = scout->tenths[tail] + round(10 * seconds);
    NodeId head = link_other_end(link, tail);
    if (link_leads_from(link, tail) && tenths <= 10 * longest && tenths < scout->tenths[head])
        reach(scout, head, (int32_t)tenths, scout->hops[tail] + 1);
}

bool scout_search(Scout *scout, Foray foray)
{
    while (scout->reached.count)
        scout->tenths[scout->reached.at[--scout->reached.count]] = INT32_MAX;
    scout->frontier.count = 0;
    reach(scout, foray.start, 0, 0);
    const uint32_t *first = scout->incidence.first;
    for (size_t open = foray.goal_count, work = 0; scout->frontier.count;) {
        HeapItem item = heap_pop(&scout->frontier);
        if (item.key != scout->tenths[item.id])
            continue;
        for (size_t goal = 0; goal < foray.goal_count; goal++)
            open -= foray.goals[goal] == item.id;
        if (!open)
            break;
        work += first[item.id + 1] - first[item.id];
        if (work > MOST_LINKS)
            return false;
        for (uint32_t i = first[item.id]; i < first[item.id + 1]; i++) {
            LinkId id = scout->incidence.links[i];
            if (!foray.groups || foray.groups[id] == foray.group)
                follow(scout, &scout->sketch->links.at[id], item.id, foray.longest);
        }
    }
    return true;
}
