#include "street/bypasses.h"

/* A witness search does not go on from a vertex with more links. */
enum { MOST_LINKS_TO_FOLLOW = 500 };

void bypass_search_init(BypassSearch *search, const Contraction *contraction, const uint32_t *turns,
                        size_t vertex_count)
{
    *search = (BypassSearch){contraction, turns, .marks = g_new(struct Mark, vertex_count + 1)};
    for (VertexId vertex = 0; vertex < vertex_count; vertex++)
        search->marks[vertex] = (struct Mark){NEVER, -1};
}

void bypass_search_fini(BypassSearch *search)
{
    g_free(search->marks);
    ARRAY_FREE(search->found);
    ARRAY_FREE(search->touched);
    ARRAY_FREE(search->frontier);
}

/* Lowers the distance of a vertex, and says whether that made it a head with a witness. */
static inline bool reach(BypassSearch *search, VertexId vertex, Seconds distance)
{
    struct Mark old = search->marks[vertex];
    if (old.distance == NEVER)
        ARRAY_PUSH(search->touched, vertex);
    search->marks[vertex].distance = distance;
    heap_push(&search->frontier, distance, vertex);
    return distance <= old.to_beat && old.distance > old.to_beat;
}

/* Looks for paths from `in` to the heads of `vertex` that avoid it and are no longer. A vertex that goes before it in
 * the batch may rely on it for a tie, so a path through that one pays a second, and counts only if it is shorter. */
static void search_witnesses(BypassSearch *search, VertexId vertex, Link in, int budget)
{
    const Links *out = search->contraction->out, *heads = &out[vertex];
    struct Mark *marks = search->marks;
    uint32_t turn = search->turns[vertex] == NO_ID ? 0 : search->turns[vertex];
    Seconds limit = 0;
    for (size_t i = 0; i < heads->count; i++) {
        Seconds through = MIN(in.seconds + heads->at[i].seconds, NEVER - 1);
        marks[heads->at[i].other].to_beat = through;
        limit = heads->at[i].other == in.other ? limit : MAX(limit, through);
    }
    marks[vertex].distance = -1; /* which no path improves on */
    size_t open = heads->count - reach(search, in.other, 0);
    while (open > 0 && search->frontier.count > 0 && budget > 0) {
        HeapItem item = heap_pop(&search->frontier);
        const Links *links = &out[item.id];
        if (item.key != marks[item.id].distance || links->count > MOST_LINKS_TO_FOLLOW)
            continue;
        budget--;
        Seconds start = item.key + (turn > 0 && search->turns[item.id] < turn);
        for (const Link *link = links->at, *end = link ? link + links->count : link; link != end; link++) {
            Seconds distance = start + link->seconds;
            if (distance < MIN(limit + 1, marks[link->other].distance))
                open -= reach(search, link->other, distance);
        }
    }
    marks[vertex].distance = NEVER;
    search->frontier.count = 0;
}

void find_bypasses(BypassSearch *search, VertexId vertex, int budget)
{
    const Links *in = &search->contraction->in[vertex], *out = &search->contraction->out[vertex];
    for (size_t i = 0; i < in->count; i++) {
        search_witnesses(search, vertex, in->at[i], budget);
        for (size_t o = 0; o < out->count; o++) {
            struct Mark *head = &search->marks[out->at[o].other];
            if (head->distance > head->to_beat && in->at[i].seconds + out->at[o].seconds < NEVER)
                ARRAY_PUSH(search->found, (Bypass){in->at[i].other, in->at[i], out->at[o]});
            head->to_beat = -1;
        }
        while (search->touched.count > 0)
            search->marks[search->touched.at[--search->touched.count]].distance = NEVER;
    }
}
