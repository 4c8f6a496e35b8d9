#include "street/labels.h"

#include "base/scratch.h"

const Schema labels_schema =
    SCHEMA(ARRAY_FIELD(Labels, first_hub), ARRAY_FIELD(Labels, hubs), ARRAY_FIELD(Labels, next_arcs));

/* The label being made. */
typedef struct {
    Seconds *seconds; /* per node; NEVER unless listed */
    uint32_t *next_arcs;
    ARRAY(NodeId) listed;
} Draft;

static void merge_labels_above(Draft *draft, const Labels *labels, const Ascent *ascent, NodeId node)
{
    for (uint32_t a = ascent->first_arc.at[node]; a < ascent->first_arc.at[node + 1]; a++) {
        Arc arc = ascent->arcs.at[a];
        for (uint32_t h = labels->first_hub.at[arc.higher]; h < labels->first_hub.at[arc.higher + 1]; h++) {
            Hub hub = labels->hubs.at[h];
            Seconds seconds = arc.seconds + hub.seconds, old = draft->seconds[hub.node];
            /* On a tie the shorter first arc wins, which leaves the longer ones unused by any label. */
            if (seconds >= NEVER || seconds > old ||
                (seconds == old && ascent->arcs.at[draft->next_arcs[hub.node]].seconds <= arc.seconds))
                continue;
            if (old == NEVER)
                ARRAY_PUSH(draft->listed, hub.node);
            draft->seconds[hub.node] = seconds;
            draft->next_arcs[hub.node] = a;
        }
    }
}

/* Whether a path over a more important hub gets there as soon. */
static bool is_bypassed(const Draft *draft, const Labels *opposite, NodeId hub)
{
    for (uint32_t h = opposite->first_hub.at[hub + 1] - 1; h-- > opposite->first_hub.at[hub];)
        if (draft->seconds[opposite->hubs.at[h].node] + opposite->hubs.at[h].seconds <= draft->seconds[hub])
            return true;
    return false;
}

static void add_label(Labels *labels, const Labels *opposite, const Ascent *ascent, NodeId node, Draft *draft)
{
    merge_labels_above(draft, labels, ascent, node);
    ARRAY_SORT(draft->listed, compare_uint32);
    for (size_t i = 0; i < draft->listed.count; i++) {
        NodeId hub = draft->listed.at[i];
        if (!is_bypassed(draft, opposite, hub)) {
            ARRAY_PUSH(labels->hubs, (Hub){hub, draft->seconds[hub]});
            ARRAY_PUSH(labels->next_arcs, draft->next_arcs[hub]);
        }
    }
    ARRAY_PUSH(labels->hubs, (Hub){node, 0});
    ARRAY_PUSH(labels->next_arcs, NO_ID);
    if (labels->hubs.count >= NO_ID)
        g_error("the street graph needs more than 2^32 hubs");
    ARRAY_PUSH(labels->first_hub, (uint32_t)labels->hubs.count);
    while (draft->listed.count > 0)
        draft->seconds[draft->listed.at[--draft->listed.count]] = NEVER;
}

void labels_build(Labels *forward, Labels *backward, const Hierarchy *hierarchy, size_t hub_budget)
{
    size_t count = hierarchy->node_of.count;
    g_autofree Seconds *seconds = SCRATCH_NEW(Seconds, count);
    g_autofree uint32_t *next_arcs = SCRATCH_NEW(uint32_t, count);
    for (NodeId node = 0; node < count; node++)
        seconds[node] = NEVER;
    Draft draft = {.seconds = seconds, .next_arcs = next_arcs};
    *forward = *backward = (Labels){0};
    ARRAY_PUSH(forward->first_hub, 0);
    ARRAY_PUSH(backward->first_hub, 0);
    for (NodeId node = 0; node < count && (node < hierarchy->core_count || forward->hubs.count < hub_budget); node++) {
        add_label(forward, backward, &hierarchy->forward, node, &draft);
        add_label(backward, forward, &hierarchy->backward, node, &draft);
    }
    ARRAY_FREE(draft.listed);
}

bool labels_are_valid(const Labels *labels, const Hierarchy *hierarchy, const Ascent *ascent)
{
    size_t count = labels->first_hub.count - 1;
    bool valid = count >= hierarchy->core_count && count <= hierarchy->node_of.count &&
                 offsets_are_valid(labels->first_hub.at, count + 1, count, labels->hubs.count) &&
                 labels->next_arcs.count == labels->hubs.count;
    for (NodeId node = 0; valid && node < count; node++) {
        uint32_t first_arc = ascent->first_arc.at[node], arc_count = ascent->first_arc.at[node + 1] - first_arc;
        for (uint32_t h = labels->first_hub.at[node]; h < labels->first_hub.at[node + 1]; h++) {
            Hub hub = labels->hubs.at[h];
            valid &= is_duration(hub.seconds) &
                     ((hub.node == node) | ((hub.node < node) & (labels->next_arcs.at[h] - first_arc < arc_count)));
        }
    }
    return valid;
}

uint32_t labels_find(const Labels *labels, NodeId node, NodeId hub)
{
    uint32_t first = labels->first_hub.at[node], count = labels->first_hub.at[node + 1] - first;
    for (; count > 1; count -= count / 2)
        first += labels->hubs.at[first + count / 2].node <= hub ? count / 2 : 0;
    return count == 1 && labels->hubs.at[first].node == hub ? first : NO_ID;
}

Seconds labels_distance(const Labels *forward, NodeId from, const Labels *backward, NodeId to)
{
    uint32_t f = forward->first_hub.at[from], f_end = forward->first_hub.at[from + 1];
    uint32_t b = backward->first_hub.at[to], b_end = backward->first_hub.at[to + 1];
    Seconds best = NEVER;
    while (f < f_end && b < b_end) {
        Hub up = forward->hubs.at[f], down = backward->hubs.at[b];
        Seconds through = up.node == down.node ? up.seconds + down.seconds : NEVER;
        best = MIN(best, through);
        f += up.node <= down.node;
        b += up.node >= down.node;
    }
    return best;
}
