/* Threads search side by side and change nothing; one then applies what they found, in the batch's order. So the result
 * does not depend on their number. */
#include "street/contraction.h"

#include "base/scratch.h"
#include "street/bypasses.h"

enum {
    /* Vertices that a witness search may settle. */
    SETTLED_WHEN_RATING = 30,
    SETTLED_WHEN_CONTRACTING = 500,
    /* The neighbours of a vertex with more links are not rated again until their turn comes. */
    MOST_LINKS_TO_RATE_EAGERLY = 24,
    /* With more pairs of neighbours than this, a vertex stays in the core, and is rated there as if each pair needed
     * a link. */
    MOST_PAIRS_TO_SEARCH = 10000,
    /* A batch is drawn from so many of the best vertices: one in BATCH_SHARE of those that wait, and a few more. */
    BATCH_SHARE = 32,
    LEAST_BATCH = 4,
    WAITING = INT32_MAX,
    CONTRACTED = -1,
};

/* A vertex to be rated or contracted, and what came of that. */
typedef struct {
    VertexId vertex;
    int32_t rating;
    const BypassSearch *search; /* which has its bypasses; NULL if its rating has risen */
    size_t begin, end;
} Job;

typedef ARRAY(Job) Jobs;

typedef struct {
    Contraction *result;
    const Graph *graph;
    bool in_core;
    uint32_t core_degree;
    int32_t *ratings; /* WAITING if not queued */
    uint32_t *levels, *turns;
    uint32_t *beside_batch, batch_number; /* the last batch that had a neighbour of the vertex, and the present one */
    bool *stays_in_core;                  /* the stops and their exits */
    bool *is_listed;                      /* in `to_rate` */
    Heap queue;
    size_t queued; /* vertices with a rating */
    Jobs batch, to_rate;
    int32_t worst_in_batch;
    Team *team;
    BypassSearch *searches; /* per thread */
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

static uint64_t sum_of_hops(const Links *links)
{
    uint64_t hops = 0;
    for (size_t i = 0; i < links->count; i++)
        hops += links->at[i].hops;
    return hops;
}

/* Lower goes first: few new links for those removed, short ones, and an even depth. */
static int32_t rate(const Contractor *c, BypassSearch *search, VertexId vertex)
{
    const Links *in = &c->result->in[vertex], *out = &c->result->out[vertex];
    if (!c->in_core && (c->stays_in_core[vertex] || in->count * out->count > MOST_PAIRS_TO_SEARCH))
        return WAITING;
    uint64_t removed = in->count + out->count, removed_hops = sum_of_hops(in) + sum_of_hops(out);
    uint64_t added = in->count * out->count, added_hops = added;
    if (added <= MOST_PAIRS_TO_SEARCH) {
        size_t known = search->found.count;
        find_bypasses(search, vertex, SETTLED_WHEN_RATING);
        added = search->found.count - known;
        added_hops = 0;
        for (size_t i = known; i < search->found.count; i++)
            added_hops += (uint64_t)search->found.at[i].in.hops + search->found.at[i].out.hops;
        search->found.count = known;
    }
    uint64_t rating =
        250 * (uint64_t)c->levels[vertex] + 2000 * added / (removed + 1) + 1000 * added_hops / (removed_hops + 1);
    return (int32_t)MIN(rating, WAITING - 1);
}

static void set_rating(Contractor *c, VertexId vertex, int32_t rating)
{
    if (rating != c->ratings[vertex] && rating != WAITING && rating != CONTRACTED)
        heap_push(&c->queue, rating, vertex);
    c->queued -= c->ratings[vertex] != WAITING;
    c->queued += rating != WAITING && rating != CONTRACTED;
    c->ratings[vertex] = rating;
}

static void list_to_rate(Contractor *c, VertexId vertex)
{
    if (!c->is_listed[vertex])
        ARRAY_PUSH(c->to_rate, (Job){.vertex = vertex});
    c->is_listed[vertex] = true;
}

static void rate_one(void *context, size_t index, int thread)
{
    const Contractor *c = context;
    c->to_rate.at[index].rating = rate(c, &c->searches[thread], c->to_rate.at[index].vertex);
}

static void rate_listed(Contractor *c)
{
    team_run(c->team, c->to_rate.count, rate_one, c);
    const Job *jobs = c->to_rate.at;
    for (size_t j = 0; j < c->to_rate.count; j++) {
        set_rating(c, jobs[j].vertex, jobs[j].rating);
        c->is_listed[jobs[j].vertex] = false;
    }
    c->to_rate.count = 0;
}

static void mark_neighbours(Contractor *c, const Links *links)
{
    for (size_t i = 0; i < links->count; i++)
        c->beside_batch[links->at[i].other] = c->batch_number;
}

/* Takes the best vertices, but for those next to a better one, which stay in the queue. */
static void draw_batch(Contractor *c)
{
    Jobs passed = {0};
    c->batch.count = 0;
    c->batch_number++;
    for (size_t wanted = c->queued / BATCH_SHARE + LEAST_BATCH; c->queue.count > 0 && wanted > 0;) {
        HeapItem item = heap_pop(&c->queue);
        if (item.key != c->ratings[item.id])
            continue;
        wanted--;
        set_rating(c, item.id, WAITING);
        Job job = {.vertex = item.id, .rating = item.key};
        if (c->beside_batch[item.id] == c->batch_number) {
            ARRAY_PUSH(passed, job);
        } else {
            c->turns[item.id] = (uint32_t)c->batch.count;
            c->worst_in_batch = item.key;
            ARRAY_PUSH(c->batch, job);
            mark_neighbours(c, &c->result->out[item.id]);
            mark_neighbours(c, &c->result->in[item.id]);
        }
    }
    for (size_t j = 0; j < passed.count; j++)
        set_rating(c, passed.at[j].vertex, passed.at[j].rating);
    ARRAY_FREE(passed);
}

/* The last vertices tend to take longest, and so come first. One whose rating has risen past the whole batch's waits
 * for another. */
static void search_one(void *context, size_t index, int thread)
{
    const Contractor *c = context;
    BypassSearch *search = &c->searches[thread];
    Job *job = &c->batch.at[c->batch.count - 1 - index];
    job->rating = rate(c, search, job->vertex);
    if (job->rating > c->worst_in_batch)
        return;
    job->search = search;
    job->begin = search->found.count;
    find_bypasses(search, job->vertex, SETTLED_WHEN_CONTRACTING);
    job->end = search->found.count;
}

static void search_batch(Contractor *c)
{
    for (int thread = 0; thread < team_size(c->team); thread++)
        c->searches[thread].found.count = 0;
    team_run(c->team, c->batch.count, search_one, c);
}

static void update_neighbours(Contractor *c, VertexId vertex, const Links *links)
{
    for (size_t i = 0; i < links->count; i++) {
        VertexId neighbour = links->at[i].other;
        c->levels[neighbour] = MAX(c->levels[neighbour], c->levels[vertex] + 1);
        if (c->result->in[neighbour].count + c->result->out[neighbour].count <= MOST_LINKS_TO_RATE_EAGERLY)
            list_to_rate(c, neighbour);
    }
}

static void contract(Contractor *c, const Job *job)
{
    Contraction *result = c->result;
    const Links *in = &result->in[job->vertex], *out = &result->out[job->vertex];
    for (size_t i = 0; i < in->count; i++)
        remove_link(&result->out[in->at[i].other], in->at[i].mirror, result->in);
    for (size_t o = 0; o < out->count; o++)
        remove_link(&result->in[out->at[o].other], out->at[o].mirror, result->out);
    for (size_t i = job->begin; i < job->end; i++) {
        Bypass b = job->search->found.at[i];
        PieceId piece = (PieceId)(c->graph->edges.count + result->halves.count);
        ARRAY_PUSH(result->halves, (Halves){b.in.piece, b.out.piece});
        join(result, b.tail, (Link){b.out.other, b.in.seconds + b.out.seconds, piece, b.in.hops + b.out.hops, 0});
    }
    result->link_count -= in->count + out->count;
    set_rating(c, job->vertex, CONTRACTED);
    ARRAY_PUSH(result->order, job->vertex);
    update_neighbours(c, job->vertex, out);
    update_neighbours(c, job->vertex, in);
}

static bool core_is_dense_enough(const Contractor *c)
{
    return !c->in_core && c->result->link_count > c->core_degree * (c->graph->points.count - c->result->order.count);
}

/* It may stop anywhere in a batch, as a vertex's bypasses hold whichever of those before it have gone. */
static void contract_batch(Contractor *c)
{
    for (const Job *job = c->batch.at, *end = job ? job + c->batch.count : job; job != end; job++) {
        c->turns[job->vertex] = NO_ID;
        if (job->search && !core_is_dense_enough(c))
            contract(c, job);
        else
            set_rating(c, job->vertex, job->rating);
    }
}

static void contract_all_that_may_go(Contractor *c)
{
    for (VertexId vertex = 0; vertex < c->graph->points.count; vertex++) {
        c->levels[vertex] = 0;
        if (c->ratings[vertex] != CONTRACTED)
            list_to_rate(c, vertex);
    }
    rate_listed(c);
    while (c->queued > 0 && !core_is_dense_enough(c)) {
        draw_batch(c);
        search_batch(c);
        contract_batch(c);
        rate_listed(c);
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

static void contractor_init(Contractor *c)
{
    const Graph *graph = c->graph;
    size_t count = graph->points.count;
    c->ratings = SCRATCH_NEW(int32_t, count);
    c->levels = SCRATCH_NEW(uint32_t, count);
    c->beside_batch = SCRATCH_NEW(uint32_t, count);
    c->turns = SCRATCH_NEW(uint32_t, count);
    c->stays_in_core = SCRATCH_NEW(bool, count);
    c->is_listed = SCRATCH_NEW(bool, count);
    for (VertexId vertex = 0; vertex < count; vertex++) {
        c->ratings[vertex] = WAITING;
        c->turns[vertex] = NO_ID;
        for (EdgeId e = graph->first_edge.at[vertex]; e < graph->first_edge.at[vertex + 1]; e++)
            if (graph->edges.at[e].head != vertex)
                join(c->result, vertex, (Link){graph->edges.at[e].head, graph->edges.at[e].seconds, e, 1, 0});
    }
    for (StopId stop = 0; stop < graph->stop_count; stop++)
        c->stays_in_core[stop] = c->stays_in_core[graph_exit(graph, stop)] = true;
    c->searches = g_aligned_alloc((size_t)team_size(c->team), sizeof(BypassSearch), _Alignof(BypassSearch));
    for (int thread = 0; thread < team_size(c->team); thread++)
        bypass_search_init(&c->searches[thread], c->result, c->turns, count);
}

static void contractor_fini(Contractor *c)
{
    for (int thread = 0; thread < team_size(c->team); thread++)
        bypass_search_fini(&c->searches[thread]);
    g_aligned_free(c->searches);
    g_free(c->ratings);
    g_free(c->levels);
    g_free(c->turns);
    g_free(c->beside_batch);
    g_free(c->stays_in_core);
    g_free(c->is_listed);
    ARRAY_FREE(c->queue);
    ARRAY_FREE(c->batch);
    ARRAY_FREE(c->to_rate);
}

void contraction_init(Contraction *contraction, const Graph *graph, uint32_t core_degree, Team *team)
{
    size_t count = graph->points.count;
    *contraction = (Contraction){.out = g_new0(Links, count), .in = g_new0(Links, count)};
    Contractor c = {contraction, graph, .core_degree = core_degree, .team = team};
    contractor_init(&c);
    contract_all_that_may_go(&c);
    copy_core(&c);
    c.in_core = true;
    contract_all_that_may_go(&c);
    contractor_fini(&c);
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
