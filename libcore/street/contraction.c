#include "street/contraction.h"

#include "base/heap.h"
#include "base/scratch.h"

enum {
    /* Vertices that a witness search may settle. Giving up early costs a spare link, never a wrong one. */
    SETTLED_WHEN_RATING = 30,
    SETTLED_WHEN_CONTRACTING = 500,
    /* The neighbours of a vertex with more links are not rated again until their turn comes. */
    MOST_LINKS_TO_RATE_EAGERLY = 24,
    /* A witness search does not go on from a vertex with more links. */
    MOST_LINKS_TO_FOLLOW = 500,
    /* With more pairs of neighbours than this, a vertex stays in the core, and is rated there as if each pair needed
     * a link. */
    MOST_PAIRS_TO_SEARCH = 10000,
    WAITING = INT32_MAX,
    CONTRACTED = -1,
};

typedef struct {
    VertexId tail;
    Link in, out;
} Bypass;

typedef struct {
    Contraction *result;
    const Graph *graph;
    bool in_core;
    uint32_t core_degree;
    int32_t *ratings; /* WAITING if not queued */
    uint32_t *levels;
    bool *stays_in_core; /* the stops and their exits */
    Heap queue;
    ARRAY(Bypass) bypasses;

    Seconds *distances; /* NEVER outside a witness search */
    Seconds *to_beat;   /* per head of the vertex being bypassed; -1 elsewhere */
    ARRAY(VertexId) touched;
    Heap frontier;
} Contractor;

static Link *find_link(const Links *links, VertexId other)
{
    for (size_t i = 0; i < links->count; i++)
        if (links->at[i].other == other)
            return &links->at[i];
    return NULL;
}

/* Looks in the shorter of the two lists, as the hall of a station may have thousands of links. */
static Link *find_out_link(const Contraction *contraction, VertexId tail, VertexId head)
{
    if (contraction->out[tail].count <= contraction->in[head].count)
        return find_link(&contraction->out[tail], head);
    const Link *in = find_link(&contraction->in[head], tail);
    return in ? &contraction->out[tail].at[in->mirror] : NULL;
}

static void join(Contraction *contraction, VertexId tail, Link link)
{
    Links *out = &contraction->out[tail], *in = &contraction->in[link.other];
    Link *old = find_out_link(contraction, tail, link.other);
    if (old && old->seconds <= link.seconds)
        return;
    link.mirror = old ? old->mirror : (uint32_t)in->count;
    Link back = {tail, link.seconds, link.piece, link.hops, (uint32_t)(old ? (size_t)(old - out->at) : out->count)};
    if (old) {
        *old = link;
        in->at[link.mirror] = back;
    } else {
        ARRAY_PUSH(*out, link);
        ARRAY_PUSH(*in, back);
        contraction->link_count++;
    }
}

/* `opposite` has the lists of the other direction. */
static void remove_link(Links *links, uint32_t index, const Links *opposite)
{
    Link last = links->at[index] = links->at[--links->count];
    opposite[last.other].at[last.mirror].mirror = index;
}

/* Lowers the distance of a vertex, and says whether that made it a head with a witness. */
static bool reach(Contractor *c, VertexId vertex, Seconds distance)
{
    Seconds old = c->distances[vertex];
    if (old == NEVER)
        ARRAY_PUSH(c->touched, vertex);
    c->distances[vertex] = distance;
    heap_push(&c->frontier, distance, vertex);
    return distance <= c->to_beat[vertex] && old > c->to_beat[vertex];
}

/* Looks for paths from `in` to the heads of `vertex` that avoid it and are no longer. */
static void search_witnesses(Contractor *c, VertexId vertex, Link in, int budget)
{
    const Links *heads = &c->result->out[vertex];
    Seconds limit = 0;
    for (size_t i = 0; i < heads->count; i++) {
        Seconds through = MIN(in.seconds + heads->at[i].seconds, NEVER - 1);
        c->to_beat[heads->at[i].other] = through;
        limit = heads->at[i].other == in.other ? limit : MAX(limit, through);
    }
    size_t open = heads->count - reach(c, in.other, 0);
    while (open > 0 && c->frontier.count > 0 && budget > 0) {
        HeapItem item = heap_pop(&c->frontier);
        if (item.key != c->distances[item.id] || c->result->out[item.id].count > MOST_LINKS_TO_FOLLOW)
            continue;
        budget--;
        const Links *links = &c->result->out[item.id];
        for (const Link *link = links->at, *end = link ? link + links->count : link; link != end; link++) {
            Seconds distance = item.key + link->seconds;
            if (distance <= limit && distance < c->distances[link->other] && link->other != vertex)
                open -= reach(c, link->other, distance);
        }
    }
    c->frontier.count = 0;
}

/* Lists the links that would have to replace the paths through a vertex. */
static void find_bypasses(Contractor *c, VertexId vertex, int budget)
{
    const Links *in = &c->result->in[vertex], *out = &c->result->out[vertex];
    c->bypasses.count = 0;
    for (size_t i = 0; i < in->count; i++) {
        search_witnesses(c, vertex, in->at[i], budget);
        for (size_t o = 0; o < out->count; o++) {
            VertexId head = out->at[o].other;
            if (c->distances[head] > c->to_beat[head] && in->at[i].seconds + out->at[o].seconds < NEVER)
                ARRAY_PUSH(c->bypasses, (Bypass){in->at[i].other, in->at[i], out->at[o]});
            c->to_beat[head] = -1;
        }
        while (c->touched.count > 0)
            c->distances[c->touched.at[--c->touched.count]] = NEVER;
    }
}

static uint64_t sum_of_hops(const Links *links)
{
    uint64_t hops = 0;
    for (size_t i = 0; i < links->count; i++)
        hops += links->at[i].hops;
    return hops;
}

/* Lower goes first: few new links for those removed, short ones, and an even depth. */
static int32_t rate(Contractor *c, VertexId vertex)
{
    const Links *in = &c->result->in[vertex], *out = &c->result->out[vertex];
    if (!c->in_core && (c->stays_in_core[vertex] || in->count * out->count > MOST_PAIRS_TO_SEARCH))
        return WAITING;
    uint64_t removed = in->count + out->count, removed_hops = sum_of_hops(in) + sum_of_hops(out);
    uint64_t added = in->count * out->count, added_hops = added;
    if (added <= MOST_PAIRS_TO_SEARCH) {
        find_bypasses(c, vertex, SETTLED_WHEN_RATING);
        added = c->bypasses.count;
        added_hops = 0;
        for (size_t i = 0; i < added; i++)
            added_hops += (uint64_t)c->bypasses.at[i].in.hops + c->bypasses.at[i].out.hops;
    }
    uint64_t rating =
        250 * (uint64_t)c->levels[vertex] + 2000 * added / (removed + 1) + 1000 * added_hops / (removed_hops + 1);
    return (int32_t)MIN(rating, WAITING - 1);
}

static void set_rating(Contractor *c, VertexId vertex, int32_t rating)
{
    if (rating != c->ratings[vertex] && rating != WAITING)
        heap_push(&c->queue, rating, vertex);
    c->ratings[vertex] = rating;
}

static void update_neighbour(Contractor *c, VertexId vertex, VertexId neighbour)
{
    c->levels[neighbour] = MAX(c->levels[neighbour], c->levels[vertex] + 1);
    if (c->result->in[neighbour].count + c->result->out[neighbour].count <= MOST_LINKS_TO_RATE_EAGERLY)
        set_rating(c, neighbour, rate(c, neighbour));
}

static void contract(Contractor *c, VertexId vertex)
{
    Contraction *result = c->result;
    const Links *in = &result->in[vertex], *out = &result->out[vertex];
    find_bypasses(c, vertex, SETTLED_WHEN_CONTRACTING);
    for (size_t i = 0; i < in->count; i++)
        remove_link(&result->out[in->at[i].other], in->at[i].mirror, result->in);
    for (size_t o = 0; o < out->count; o++)
        remove_link(&result->in[out->at[o].other], out->at[o].mirror, result->out);
    for (size_t i = 0; i < c->bypasses.count; i++) {
        Bypass b = c->bypasses.at[i];
        PieceId piece = (PieceId)(c->graph->edges.count + result->halves.count);
        ARRAY_PUSH(result->halves, (Halves){b.in.piece, b.out.piece});
        join(result, b.tail, (Link){b.out.other, b.in.seconds + b.out.seconds, piece, b.in.hops + b.out.hops, 0});
    }
    result->link_count -= in->count + out->count;
    c->ratings[vertex] = CONTRACTED;
    ARRAY_PUSH(result->order, vertex);
    for (size_t o = 0; o < out->count; o++)
        update_neighbour(c, vertex, out->at[o].other);
    for (size_t i = 0; i < in->count; i++)
        if (!find_link(out, in->at[i].other))
            update_neighbour(c, vertex, in->at[i].other);
}

static bool core_is_dense_enough(const Contractor *c)
{
    return !c->in_core && c->result->link_count > c->core_degree * (c->graph->points.count - c->result->order.count);
}

static void contract_all_that_may_go(Contractor *c)
{
    for (VertexId vertex = 0; vertex < c->graph->points.count; vertex++) {
        c->levels[vertex] = 0;
        if (c->ratings[vertex] != CONTRACTED)
            set_rating(c, vertex, rate(c, vertex));
    }
    while (c->queue.count > 0 && !core_is_dense_enough(c)) {
        HeapItem item = heap_pop(&c->queue);
        if (item.key != c->ratings[item.id])
            continue;
        int32_t rating = rate(c, item.id);
        if (rating > item.key)
            set_rating(c, item.id, rating);
        else
            contract(c, item.id);
    }
}

static void copy_core(Contractor *c)
{
    Contraction *result = c->result;
    result->core_count = (uint32_t)(c->graph->points.count - result->order.count);
    for (VertexId tail = 0; tail < c->graph->points.count; tail++)
        for (size_t i = 0; c->ratings[tail] != CONTRACTED && i < result->out[tail].count; i++)
            ARRAY_PUSH(result->core_edges,
                       (CoreEdge){tail, result->out[tail].at[i].other, result->out[tail].at[i].seconds});
}

void contraction_init(Contraction *contraction, const Graph *graph, uint32_t core_degree)
{
    size_t count = graph->points.count;
    *contraction = (Contraction){.out = g_new0(Links, count), .in = g_new0(Links, count)};
    g_autofree int32_t *ratings = SCRATCH_NEW(int32_t, count);
    g_autofree uint32_t *levels = SCRATCH_NEW(uint32_t, count);
    g_autofree Seconds *distances = SCRATCH_NEW(Seconds, count);
    g_autofree Seconds *to_beat = SCRATCH_NEW(Seconds, count);
    for (VertexId vertex = 0; vertex < count; vertex++) {
        ratings[vertex] = WAITING;
        distances[vertex] = NEVER;
        to_beat[vertex] = -1;
        for (EdgeId e = graph->first_edge.at[vertex]; e < graph->first_edge.at[vertex + 1]; e++)
            if (graph->edges.at[e].head != vertex)
                join(contraction, vertex, (Link){graph->edges.at[e].head, graph->edges.at[e].seconds, e, 1, 0});
    }
    g_autofree bool *stays_in_core = SCRATCH_NEW(bool, count);
    for (StopId stop = 0; stop < graph->stop_count; stop++)
        stays_in_core[stop] = stays_in_core[graph_exit(graph, stop)] = true;
    Contractor c = {contraction,
                    graph,
                    .core_degree = core_degree,
                    .ratings = ratings,
                    .levels = levels,
                    .stays_in_core = stays_in_core,
                    .distances = distances,
                    .to_beat = to_beat};
    contract_all_that_may_go(&c);
    copy_core(&c);
    c.in_core = true;
    contract_all_that_may_go(&c);
    ARRAY_FREE(c.queue);
    ARRAY_FREE(c.bypasses);
    ARRAY_FREE(c.touched);
    ARRAY_FREE(c.frontier);
}

void contraction_fini(Contraction *contraction)
{
    for (size_t vertex = 0; vertex < contraction->order.count; vertex++) {
        ARRAY_FREE(contraction->out[vertex]);
        ARRAY_FREE(contraction->in[vertex]);
    }
    g_free(contraction->out);
    g_free(contraction->in);
    ARRAY_FREE(contraction->order);
    ARRAY_FREE(contraction->core_edges);
    ARRAY_FREE(contraction->halves);
}
