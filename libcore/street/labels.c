#include "street/labels.h"

#include "base/scratch.h"

/* Bounds the labels that are made past the budget. */
enum { MOST_NODES_PER_BATCH = 4096 };

/* In one label. */
enum { MANY_HUBS = 128 };

enum { MOST_SIFTED_HUBS = 512 };

const Schema labels_schema =
    SCHEMA(ARRAY_FIELD(Labels, first_hub), ARRAY_FIELD(Labels, hubs), ARRAY_FIELD(Labels, next_arcs));

/* One thread's: the label being made, and those that it has made in this batch. */
typedef struct {
    Seconds *seconds; /* per node; NEVER unless listed */
    uint32_t *next_arcs;
    ARRAY(NodeId) listed, kept;
    Labels made; /* with no `first_hub` */
} __attribute__((aligned(128))) Draft;

/* Where a label waits to be stored. */
typedef struct {
    const Labels *made;
    size_t first, count;
} Made;

typedef struct {
    Labels *labels[2]; /* forward and backward, as are the next */
    const Ascent *ascents[2];
    Draft *drafts;    /* per thread */
    NodeId first;     /* of the batch */
    ARRAY(Made) made; /* two for each node of the batch */
} Labeller;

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

static Made make_label(const Labels *labels, const Labels *opposite, const Ascent *ascent, NodeId node, Draft *draft)
{
    merge_labels_above(draft, labels, ascent, node);
    draft->kept.count = 0;
    for (size_t i = 0; i < draft->listed.count; i++)
        if (!is_bypassed(draft, opposite, draft->listed.at[i]))
            ARRAY_PUSH(draft->kept, draft->listed.at[i]);
    ARRAY_SORT(draft->kept, compare_uint32);
    Made made = {&draft->made, draft->made.hubs.count, draft->kept.count + 1};
    for (size_t i = 0; i < draft->kept.count; i++) {
        NodeId hub = draft->kept.at[i];
        ARRAY_PUSH(draft->made.hubs, (Hub){hub, draft->seconds[hub]});
        ARRAY_PUSH(draft->made.next_arcs, draft->next_arcs[hub]);
    }
    ARRAY_PUSH(draft->made.hubs, (Hub){node, 0});
    ARRAY_PUSH(draft->made.next_arcs, NO_ID);
    while (draft->listed.count > 0)
        draft->seconds[draft->listed.at[--draft->listed.count]] = NEVER;
    return made;
}

static bool climbs_to(const Ascent *ascent, NodeId node, NodeId first)
{
    for (uint32_t a = ascent->first_arc.at[node]; a < ascent->first_arc.at[node + 1]; a++)
        if (ascent->arcs.at[a].higher >= first)
            return true;
    return false;
}

/* The nodes from `first` on whose labels need none of each other's, as those of one batch of the contraction. */
static NodeId end_of_batch(const Hierarchy *hierarchy, NodeId first)
{
    NodeId end = first + 1;
    while (end < hierarchy->node_of.count && end - first < MOST_NODES_PER_BATCH &&
           !climbs_to(&hierarchy->forward, end, first) && !climbs_to(&hierarchy->backward, end, first))
        end++;
    return end;
}

static void make_one(void *context, size_t m, int thread)
{
    const Labeller *labeller = context;
    labeller->made.at[m] = make_label(labeller->labels[m % 2], labeller->labels[1 - m % 2], labeller->ascents[m % 2],
                                      labeller->first + (NodeId)(m / 2), &labeller->drafts[thread]);
}

static void make_room(Labels *labels, Made made)
{
    size_t count = labels->hubs.count + made.count;
    if (count >= NO_ID)
        g_error("the street graph needs more than 2^32 hubs");
    ARRAY_RESERVE(labels->hubs, count);
    ARRAY_RESERVE(labels->next_arcs, count);
    labels->hubs.count = labels->next_arcs.count = count;
    ARRAY_PUSH(labels->first_hub, (uint32_t)count);
}

static void store_one(void *context, size_t m, G_GNUC_UNUSED int thread)
{
    const Labeller *labeller = context;
    Labels *labels = labeller->labels[m % 2];
    Made made = labeller->made.at[m];
    uint32_t place = labels->first_hub.at[labeller->first + m / 2];
    memcpy(labels->hubs.at + place, made.made->hubs.at + made.first, made.count * sizeof(Hub));
    memcpy(labels->next_arcs.at + place, made.made->next_arcs.at + made.first, made.count * sizeof(uint32_t));
}

static void draft_init(Draft *draft, size_t node_count)
{
    *draft = (Draft){.seconds = SCRATCH_NEW(Seconds, node_count), .next_arcs = SCRATCH_NEW(uint32_t, node_count)};
    for (NodeId node = 0; node < node_count; node++)
        draft->seconds[node] = NEVER;
}

static void draft_fini(Draft *draft)
{
    g_free(draft->seconds);
    g_free(draft->next_arcs);
    ARRAY_FREE(draft->listed);
    ARRAY_FREE(draft->kept);
    schema_free(&labels_schema, &draft->made);
}

/* Growing would copy the hubs while all other threads wait. Room that is not used is never touched. */
static void labels_init(Labels *labels, const Hierarchy *hierarchy, size_t hub_budget)
{
    size_t room = MIN(hub_budget, hierarchy->node_of.count * MANY_HUBS) / 4 * 5;
    *labels = (Labels){0};
    ARRAY_RESERVE(labels->hubs, room);
    ARRAY_RESERVE(labels->next_arcs, room);
    ARRAY_PUSH(labels->first_hub, 0);
}

static bool gets_label(const Hierarchy *hierarchy, NodeId node, const Labels *forward, size_t hub_budget)
{
    return node < hierarchy->node_of.count && (node < hierarchy->core_count || forward->hubs.count < hub_budget);
}

void labels_build(Labels *forward, Labels *backward, const Hierarchy *hierarchy, size_t hub_budget, Team *team)
{
    int threads = team_size(team);
    Labeller labeller = {{forward, backward},
                         {&hierarchy->forward, &hierarchy->backward},
                         .drafts = g_aligned_alloc((size_t)threads, sizeof(Draft), _Alignof(Draft))};
    for (int thread = 0; thread < threads; thread++)
        draft_init(&labeller.drafts[thread], hierarchy->node_of.count);
    labels_init(forward, hierarchy, hub_budget);
    labels_init(backward, hierarchy, hub_budget);
    for (NodeId node = 0; gets_label(hierarchy, node, forward, hub_budget);) {
        NodeId end = end_of_batch(hierarchy, node);
        labeller.first = node;
        ARRAY_RESIZE(labeller.made, 2 * (size_t)(end - node));
        for (Draft *draft = labeller.drafts; draft < labeller.drafts + threads; draft++)
            draft->made.hubs.count = draft->made.next_arcs.count = 0;
        team_run(team, labeller.made.count, make_one, &labeller);
        for (const Made *made = labeller.made.at; node < end && gets_label(hierarchy, node, forward, hub_budget);
             node++) {
            make_room(forward, *made++);
            make_room(backward, *made++);
        }
        team_run(team, 2 * (size_t)(node - labeller.first), store_one, &labeller);
    }
    for (int thread = 0; thread < threads; thread++)
        draft_fini(&labeller.drafts[thread]);
    g_aligned_free(labeller.drafts);
    ARRAY_FREE(labeller.made);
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

typedef struct {
    const Hub *at, *end;
} Label;

static Label label_of(const Labels *labels, NodeId node)
{
    return (Label){labels->hubs.at + labels->first_hub.at[node], labels->hubs.at + labels->first_hub.at[node + 1]};
}

static Seconds meet(Label forward, Label backward)
{
    Seconds best = NEVER;
    while (forward.at < forward.end && backward.at < backward.end) {
        Hub up = *forward.at, down = *backward.at;
        Seconds through = up.node == down.node ? up.seconds + down.seconds : NEVER;
        best = MIN(best, through);
        forward.at += up.node <= down.node;
        backward.at += up.node >= down.node;
    }
    return best;
}

Seconds labels_distance(const Labels *forward, NodeId from, const Labels *backward, NodeId to)
{
    return meet(label_of(forward, from), label_of(backward, to));
}

/* Each step of a merge waits for the one before, and no step of this does. A label too long for `room` stays whole. */
static Label hubs_within(Label label, Seconds limit, Hub room[static MOST_SIFTED_HUBS])
{
    if (label.end - label.at > MOST_SIFTED_HUBS)
        return label;
    Hub *end = room;
    for (const Hub *hub = label.at; hub < label.end; hub++) {
        *end = *hub;
        end += hub->seconds <= limit;
    }
    return (Label){room, end};
}

Seconds labels_distance_within(const Labels *forward, NodeId from, const Labels *backward, NodeId to, Seconds limit)
{
    Hub ups[MOST_SIFTED_HUBS], downs[MOST_SIFTED_HUBS];
    Label up = label_of(forward, from), down = label_of(backward, to);
    __builtin_prefetch(down.at);
    up = hubs_within(up, limit, ups);
    Seconds best = meet(up, hubs_within(down, limit, downs));
    return best <= limit ? best : NEVER;
}
