#include "street/climb.h"

#include <string.h>

/* Several times what a place in a large city needs, so that searches do not allocate. */
enum { FIRST_SLOT_COUNT = 4096, SLOTS_PER_VISIT = 4 };

void climb_init(Climb *climb)
{
    *climb = (Climb){0};
    ARRAY_RESIZE(climb->slots, FIRST_SLOT_COUNT);
    ARRAY_RESERVE(climb->visits, FIRST_SLOT_COUNT / SLOTS_PER_VISIT);
    ARRAY_RESERVE(climb->pending, FIRST_SLOT_COUNT / SLOTS_PER_VISIT);
}

void climb_fini(Climb *climb)
{
    ARRAY_FREE(climb->visits);
    ARRAY_FREE(climb->slots);
    ARRAY_FREE(climb->pending);
}

size_t climb_bytes(const Climb *climb)
{
    return ARRAY_BYTES(climb->visits) + ARRAY_BYTES(climb->slots) + ARRAY_BYTES(climb->pending);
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
        for (uint32_t v = 0; v < climb->visits.count; v++) {
            climb->visits.at[v].slot = find_slot(climb, climb->visits.at[v].node);
            climb->slots.at[climb->visits.at[v].slot] = v + 1;
        }
    }
}

/* Nodes leave `pending` from the least important up, so each is final by then. */
static inline void visit(Climb *climb, Visit offer)
{
    if (offer.seconds >= NEVER)
        return;
    offer.slot = find_slot(climb, offer.node);
    uint32_t *slot = &climb->slots.at[offer.slot];
    if (*slot == 0) {
        *slot = (uint32_t)++climb->visits.count;
        if (offer.step != BY_LABEL)
            heap_push(&climb->pending, -(int32_t)offer.node, *slot - 1);
    } else if (offer.seconds >= climb->visits.at[*slot - 1].seconds) {
        return;
    }
    climb->visits.at[*slot - 1] = offer;
}

static void follow_arcs(Climb *climb, const Ascent *ascent, uint32_t parent)
{
    Visit from = climb->visits.at[parent];
    uint32_t begin = ascent->first_arc.at[from.node], end = ascent->first_arc.at[from.node + 1];
    make_room(climb, end - begin);
    for (uint32_t a = begin; a < end; a++)
        visit(climb,
              (Visit){ascent->arcs.at[a].higher, from.seconds + ascent->arcs.at[a].seconds, BY_ARC, parent, a, 0});
}

static void merge_label(Climb *climb, const Labels *labels, uint32_t parent)
{
    Visit from = climb->visits.at[parent];
    uint32_t begin = labels->first_hub.at[from.node], end = labels->first_hub.at[from.node + 1];
    make_room(climb, end - begin);
    for (uint32_t h = begin; h < end; h++)
        visit(climb,
              (Visit){labels->hubs.at[h].node, from.seconds + labels->hubs.at[h].seconds, BY_LABEL, parent, 0, 0});
}

static void forget_visits(Climb *climb)
{
    while (climb->visits.count > 0)
        climb->slots.at[climb->visits.at[--climb->visits.count].slot] = 0;
}

void climb_from_node(Climb *climb, const Labels *labels, NodeId node)
{
    forget_visits(climb);
    visit(climb, (Visit){node, 0, BY_ANCHOR, 0, 0, 0});
    merge_label(climb, labels, heap_pop(&climb->pending).id);
}

void climb_from(Climb *climb, const Hierarchy *hierarchy, const Ascent *ascent, const Labels *labels, Place place)
{
    forget_visits(climb);
    make_room(climb, place.anchor_count);
    for (uint32_t a = 0; a < place.anchor_count; a++)
        visit(climb,
              (Visit){hierarchy->node_of.at[place.anchors[a].vertex], place.anchors[a].seconds, BY_ANCHOR, a, 0, 0});
    while (climb->pending.count > 0) {
        uint32_t next = heap_pop(&climb->pending).id;
        if (!has_label(labels, climb->visits.at[next].node))
            follow_arcs(climb, ascent, next);
        else if (climb->visits.at[next].step != BY_LABEL) /* else that label had all that this one can give */
            merge_label(climb, labels, next);
    }
}

Meeting climbs_meet(const Climb *forward, const Climb *backward)
{
    Meeting best = {NEVER, 0, 0};
    for (uint32_t up = 0; up < forward->visits.count; up++) {
        uint32_t down = backward->slots.at[find_slot(backward, forward->visits.at[up].node)];
        if (down != 0 && forward->visits.at[up].seconds + backward->visits.at[down - 1].seconds < best.seconds)
            best = (Meeting){forward->visits.at[up].seconds + backward->visits.at[down - 1].seconds, up, down - 1};
    }
    return best;
}
