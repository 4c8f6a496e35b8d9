#include "street/climb.h"

#include <string.h>

/* Several times what a place in a large city needs, so that searches do not allocate. */
enum { FIRST_VISIT_COUNT = 1024, FIRST_SLOT_COUNT = 1024, SLOTS_PER_VISIT = 4 };

/* The first labels to be merged tend to make the others needless. */
enum { LABELS_FETCHED = 3, HUBS_PER_CACHE_LINE = 64 / sizeof(Hub) };

void climb_init(Climb *climb)
{
    *climb = (Climb){0};
    ARRAY_RESIZE(climb->slots, FIRST_SLOT_COUNT);
    ARRAY_RESERVE(climb->visits, FIRST_VISIT_COUNT);
    ARRAY_RESERVE(climb->pending, FIRST_VISIT_COUNT);
}

void climb_fini(Climb *climb)
{
    ARRAY_FREE(climb->visits);
    ARRAY_FREE(climb->by_node);
    ARRAY_FREE(climb->slots);
    ARRAY_FREE(climb->pending);
}

size_t climb_bytes(const Climb *climb)
{
    return ARRAY_BYTES(climb->visits) + ARRAY_BYTES(climb->by_node) + ARRAY_BYTES(climb->slots) +
           ARRAY_BYTES(climb->pending);
}

/* The slot that holds a node, or the free one where it belongs. */
static inline uint32_t find_slot(const Climb *climb, NodeId node)
{
    uint32_t mask = (uint32_t)climb->slots.count - 1,
             slot = (uint32_t)(node * UINT64_C(0x9e3779b97f4a7c15) >> 32) & mask;
    while (climb->slots.at[slot] != 0 && climb->visits.at[climb->slots.at[slot] - 1].node != node)
        slot = (slot + 1) & mask;
    return slot;
}

static void make_room(Climb *climb, size_t more)
{
    while ((climb->visits.count + more) * SLOTS_PER_VISIT > climb->slots.count) {
        size_t slot_count = 2 * climb->slots.count;
        climb->slots.count = 0;
        ARRAY_RESIZE(climb->slots, slot_count);
        ARRAY_RESERVE(climb->visits, slot_count / SLOTS_PER_VISIT);
        for (uint32_t v = 0; v < climb->visits.count; v++)
            if (climb->visits.at[v].node >= climb->by_node.count) {
                climb->visits.at[v].slot = find_slot(climb, climb->visits.at[v].node);
                climb->slots.at[climb->visits.at[v].slot] = v + 1;
            }
    }
}

/* Nodes leave `pending` from the least important up, so each is final by then. */
static inline void visit(Climb *climb, const Ascent *ascent, const Labels *labels, Visit offer)
{
    if (offer.seconds >= NEVER)
        return;
    bool is_labelled = offer.node < climb->by_node.count;
    offer.slot = is_labelled ? 0 : find_slot(climb, offer.node);
    uint32_t *entry = is_labelled ? &climb->by_node.at[offer.node] : &climb->slots.at[offer.slot];
    if (*entry == 0) {
        *entry = (uint32_t)++climb->visits.count;
        heap_push(&climb->pending, -(int32_t)offer.node, *entry - 1);
        if (is_labelled)
            __builtin_prefetch(labels->hubs.at + labels->first_hub.at[offer.node]);
        else
            __builtin_prefetch(ascent->arcs.at + ascent->first_arc.at[offer.node]);
    } else if (offer.seconds >= climb->visits.at[*entry - 1].seconds) {
        return;
    }
    climb->visits.at[*entry - 1] = offer;
}

static void follow_arcs(Climb *climb, const Ascent *ascent, const Labels *labels, uint32_t parent)
{
    Visit from = climb->visits.at[parent];
    uint32_t begin = ascent->first_arc.at[from.node], end = ascent->first_arc.at[from.node + 1];
    make_room(climb, end - begin);
    for (uint32_t a = begin; a < end; a++)
        visit(climb, ascent, labels,
              (Visit){ascent->arcs.at[a].higher, from.seconds + ascent->arcs.at[a].seconds, BY_ARC, parent, a, 0});
}

/* Whether a hub is new, or sooner, cannot be predicted, so nothing branches on it. The label wins ties, which spares
 * merging the labels of its hubs. */
static void merge_label(Climb *climb, const Labels *labels, uint32_t parent)
{
    Visit from = climb->visits.at[parent];
    const Hub *hub = labels->hubs.at + labels->first_hub.at[from.node];
    const Hub *end = labels->hubs.at + labels->first_hub.at[from.node + 1];
    uint32_t count = (uint32_t)climb->visits.count, *by_node = climb->by_node.at;
    if (count + (size_t)(end - hub) + 1 > climb->visits.capacity)
        ARRAY_RESERVE(climb->visits, count + (size_t)(end - hub) + 1);
    Visit *visits = climb->visits.at;
    for (; hub < end; hub++) {
        NodeId node = hub->node;
        Seconds seconds = from.seconds + hub->seconds;
        if (G_UNLIKELY(seconds >= NEVER))
            continue;
        uint32_t entry = by_node[node], is_new = entry == 0;
        visits[count].seconds = NEVER;
        count += is_new;
        entry |= count & -is_new;
        by_node[node] = entry;
        uint32_t wins = seconds <= visits[entry - 1].seconds;
        Visit *to = &visits[count + ((entry - 1 - count) & -wins)]; /* a loser goes past the end */
        to->node = node;
        to->seconds = seconds;
        to->step = BY_LABEL;
        to->parent = parent;
    }
    visits[parent] = from;
    climb->visits.count = count;
}

static void forget_visits(Climb *climb, const Labels *labels)
{
    for (const Visit *visit = climb->visits.at, *end = visit + climb->visits.count; visit < end; visit++)
        if (visit->node < climb->by_node.count)
            climb->by_node.at[visit->node] = 0;
        else
            climb->slots.at[visit->slot] = 0;
    climb->visits.count = 0;
    if (climb->by_node.count != labels->first_hub.count - 1)
        ARRAY_RESIZE(climb->by_node, labels->first_hub.count - 1);
}

void climb_from_node(Climb *climb, const Labels *labels, NodeId node)
{
    forget_visits(climb, labels);
    climb->visits.at[0] = (Visit){.node = node, .step = BY_ANCHOR};
    climb->visits.count = climb->by_node.at[node] = 1;
    merge_label(climb, labels, 0);
}

void climb_to_labels(Climb *climb, const Hierarchy *hierarchy, const Ascent *ascent, const Labels *labels, Place place)
{
    forget_visits(climb, labels);
    make_room(climb, place.anchor_count);
    for (uint32_t a = 0; a < place.anchor_count; a++)
        visit(climb, ascent, labels,
              (Visit){hierarchy->node_of.at[place.anchors[a].vertex], place.anchors[a].seconds, BY_ANCHOR, a, 0, 0});
    while (climb->pending.count > 0 && !has_label(labels, (NodeId)-heap_least_key(&climb->pending)))
        follow_arcs(climb, ascent, labels, heap_pop(&climb->pending).id);
    for (size_t p = 0; p < MIN(climb->pending.count, LABELS_FETCHED); p++) {
        NodeId node = climb->visits.at[(uint32_t)climb->pending.at[p]].node;
        for (uint32_t h = labels->first_hub.at[node]; h < labels->first_hub.at[node + 1]; h += HUBS_PER_CACHE_LINE)
            __builtin_prefetch(labels->hubs.at + h);
    }
}

void climb_through_labels(Climb *climb, const Labels *labels)
{
    while (climb->pending.count > 0) {
        uint32_t next = heap_pop(&climb->pending).id;
        if (climb->visits.at[next].step != BY_LABEL) /* else that label had all that this one can give */
            merge_label(climb, labels, next);
    }
}

void climb_from(Climb *climb, const Hierarchy *hierarchy, const Ascent *ascent, const Labels *labels, Place place)
{
    climb_to_labels(climb, hierarchy, ascent, labels, place);
    climb_through_labels(climb, labels);
}

Meeting climbs_meet(const Climb *forward, const Climb *backward)
{
    Meeting best = {NEVER, 0, 0};
    for (uint32_t up = 0; backward->visits.count > 0 && up < forward->visits.count; up++) {
        NodeId node = forward->visits.at[up].node;
        uint32_t down =
            node < backward->by_node.count ? backward->by_node.at[node] : backward->slots.at[find_slot(backward, node)];
        uint32_t is_missing = down == 0;
        uint32_t seconds =
            (uint32_t)(forward->visits.at[up].seconds + backward->visits.at[down - 1 + is_missing].seconds);
        if ((seconds | -is_missing) < (uint32_t)best.seconds)
            best = (Meeting){(Seconds)seconds, up, down - 1};
    }
    return best;
}
