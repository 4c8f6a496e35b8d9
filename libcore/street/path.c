#include "street/path.h"

typedef ARRAY(PieceId) Pieces;

struct PathFinder {
    Climb up, down;
    Pieces pieces; /* a stack, with the piece that is travelled next on top */
    ARRAY(EdgeId) edges;
};

PathFinder *path_finder_new(void)
{
    PathFinder *finder = g_new0(PathFinder, 1);
    climb_init(&finder->up);
    climb_init(&finder->down);
    return finder;
}

void path_finder_free(PathFinder *finder)
{
    if (!finder)
        return;
    climb_fini(&finder->up);
    climb_fini(&finder->down);
    ARRAY_FREE(finder->pieces);
    ARRAY_FREE(finder->edges);
    g_free(finder);
}

static void reverse_from(Pieces *pieces, size_t begin)
{
    for (size_t end = pieces->count; begin + 1 < end; begin++, end--) {
        PieceId piece = pieces->at[begin];
        pieces->at[begin] = pieces->at[end - 1];
        pieces->at[end - 1] = piece;
    }
}

/* A step through a label is a search in it, and then a look at one of the node's arcs. This way their misses
 * overlap. */
static void fetch_step(const Ascent *ascent, const Labels *labels, NodeId node)
{
    enum { HUBS_PER_LINE = 64 / sizeof(Hub) };
    __builtin_prefetch(ascent->arcs.at + ascent->first_arc.at[node]);
    for (uint32_t h = labels->first_hub.at[node]; h < labels->first_hub.at[node + 1]; h += 2 * HUBS_PER_LINE) {
        __builtin_prefetch(labels->hubs.at + h);
        __builtin_prefetch(labels->hubs.at + h + HUBS_PER_LINE);
        __builtin_prefetch(labels->next_arcs.at + h);
    }
}

/* Appends the pieces from a visit down to the anchor that it came from, and returns that anchor. */
static size_t descend(Pieces *pieces, const Climb *climb, uint32_t from, const Ascent *ascent, const Labels *labels)
{
    const Visit *visit = &climb->visits.at[from];
    for (; visit->step != BY_ANCHOR; visit = &climb->visits.at[visit->parent]) {
        if (visit->step == BY_ARC) {
            ARRAY_PUSH(*pieces, ascent->arcs.at[visit->arc].piece);
            continue;
        }
        size_t begin = pieces->count;
        for (NodeId node = climb->visits.at[visit->parent].node; node != visit->node;) {
            fetch_step(ascent, labels, node);
            uint32_t hub = labels_find(labels, node, visit->node);
            if (hub == NO_ID) /* only in labels that we did not write */
                break;
            Arc arc = ascent->arcs.at[labels->next_arcs.at[hub]];
            ARRAY_PUSH(*pieces, arc.piece);
            node = arc.higher;
        }
        reverse_from(pieces, begin);
    }
    return visit->parent;
}

static void unpack(PathFinder *finder, const Hierarchy *hierarchy)
{
    finder->edges.count = 0;
    while (finder->pieces.count > 0) {
        PieceId piece = finder->pieces.at[--finder->pieces.count];
        while (piece >= hierarchy->edge_count) {
            Halves halves = hierarchy->halves.at[piece - hierarchy->edge_count];
            ARRAY_PUSH(finder->pieces, halves.second);
            piece = halves.first;
        }
        ARRAY_PUSH(finder->edges, piece);
    }
}

const Climb *path_climb_from(PathFinder *finder, const Walks *walks, VertexId vertex)
{
    walks_climb_from(walks, &finder->up, (Place){&(Anchor){vertex, 0}, 1});
    return &finder->up;
}

const Climb *path_climb_to(PathFinder *finder, const Walks *walks, VertexId vertex)
{
    walks_climb_to(walks, &finder->down, (Place){&(Anchor){vertex, 0}, 1});
    return &finder->down;
}

bool path_find(PathFinder *finder, const Walks *walks, const Climb *up, const Climb *down, Path *path)
{
    const Hierarchy *hierarchy = &walks->hierarchy;
    Meeting peak = climbs_meet(up, down);
    if (peak.seconds == NEVER)
        return false;
    size_t to_anchor = descend(&finder->pieces, down, peak.down, &hierarchy->backward, &walks->backward);
    reverse_from(&finder->pieces, 0);
    size_t from_anchor = descend(&finder->pieces, up, peak.up, &hierarchy->forward, &walks->forward);
    unpack(finder, hierarchy);
    *path = (Path){peak.seconds, from_anchor, to_anchor, finder->edges.at, finder->edges.count};
    return true;
}
