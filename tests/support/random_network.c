#include "support/random_network.h"

#include "base/scratch.h"

enum { MOST_CALLS = 48, FIRST_TICK = -10, TICKS_OF_SERVICE = 40 };

#define PICK(network, ...)                                                                                             \
    ((const int32_t[]){__VA_ARGS__})[random_below(network, sizeof(int32_t[]){__VA_ARGS__} / sizeof(int32_t))]

uint32_t random_below(RandomNetwork *network, size_t bound)
{
    return (uint32_t)g_rand_int_range(network->random, 0, (int32_t)bound);
}

static bool chance(RandomNetwork *network, uint32_t percent)
{
    return random_below(network, 100) < percent;
}

/* In large networks most streets and hops are short, which gives the searches a locality to use. */
static uint32_t near(RandomNetwork *network, uint32_t from, uint32_t count, uint32_t percent_far)
{
    g_assert(count > 0);
    return chance(network, percent_far) ? random_below(network, count)
                                        : (from + count + random_below(network, 7) - 3) % count;
}

static void add_streets(RandomNetwork *network, uint32_t stop_count, uint32_t percent_far)
{
    uint32_t count = stop_count + random_below(network, stop_count);
    Graph *graph = &network->graph;
    graph->stop_count = stop_count;
    g_autofree Seconds *seconds = SCRATCH_NEW(Seconds, (size_t)count * count); /* 1 + the edge's, or 0 */
    for (uint32_t e = count / 2 + random_below(network, 2 * (size_t)count); e > 0; e--) {
        VertexId tail = random_below(network, count);
        VertexId head = near(network, tail % stop_count, chance(network, 50) ? stop_count : count, percent_far);
        seconds[tail * count + head] = 1 + network->tick * PICK(network, 0, 1, 1, 2, 3, 5, 8, 20);
        if (chance(network, 80))
            seconds[head * count + tail] = seconds[tail * count + head];
    }
    for (VertexId tail = 0; tail < count; tail++) {
        ARRAY_PUSH(graph->points, (Point){(int32_t)(tail % stop_count) * 10000, (int32_t)random_below(network, 20000)});
        ARRAY_PUSH(graph->first_edge, (EdgeId)graph->edges.count);
        for (VertexId head = 0; head < count; head++)
            if (seconds[tail * count + head] > 0)
                ARRAY_PUSH(graph->edges, (Edge){head, seconds[tail * count + head] - 1});
    }
    ARRAY_PUSH(graph->first_edge, (EdgeId)graph->edges.count);
}

static void draw_times(RandomNetwork *network, Call *calls, uint32_t length)
{
    Seconds time = 0;
    for (uint32_t p = 0; p < length; p++) {
        calls[p].arrival = time;
        calls[p].departure = time + network->tick * PICK(network, 0, 0, 0, 1);
        time = calls[p].departure + network->tick * PICK(network, 0, 1, 1, 1, 2);
    }
}

static void add_line(RandomNetwork *network, uint32_t line, uint32_t percent_far)
{
    Call calls[MOST_CALLS];
    uint32_t stop_count = network->graph.stop_count,
             length = 2 + random_below(network, chance(network, 3) ? MOST_CALLS - 1 : 5);
    StopId stop = random_below(network, stop_count);
    for (uint32_t p = 0; p < length; p++, stop = near(network, stop, stop_count, percent_far))
        calls[p] =
            (Call){stop, .allows = (chance(network, 85) ? CAN_BOARD : 0) | (chance(network, 85) ? CAN_ALIGHT : 0)};
    draw_times(network, calls, length);
    bool runs_alike = chance(network, 50);
    for (int32_t trips = PICK(network, 1, 2, 4, 8, 20, 60); trips > 0; trips--) {
        if (!runs_alike)
            draw_times(network, calls, length);
        Seconds start = network->tick * (FIRST_TICK + (Seconds)random_below(network, TICKS_OF_SERVICE));
        for (uint32_t p = 0; p < length; p++)
            ARRAY_PUSH(network->trips.calls,
                       (Call){calls[p].stop, start + calls[p].arrival, start + calls[p].departure, calls[p].allows});
        ARRAY_PUSH(network->trips.first_call, (uint32_t)network->trips.calls.count);
        ARRAY_PUSH(network->trips.names, (TripNames){line, (uint32_t)network->trips.names.count, false});
    }
}

void random_network_init(RandomNetwork *network, uint32_t seed)
{
    *network = (RandomNetwork){.random = g_rand_new_with_seed(seed)};
    /* The longest tick takes walks and bounds past 16 bits, and leaves few bits for tags. */
    network->tick = PICK(network, 1, 60, 60, 60, 40000);
    bool is_large = chance(network, 25);
    uint32_t stop_count = is_large ? 40 + random_below(network, 80) : 4 + random_below(network, 20);
    uint32_t percent_far = is_large ? 5 : 100;
    add_streets(network, stop_count, percent_far);
    network->trips.first_boarding_is_free = chance(network, 50);
    for (StopId stop = 0; stop < stop_count; stop++)
        ARRAY_PUSH(network->trips.buffers, network->tick * PICK(network, 0, 0, 0, 1, 1, 3));
    ARRAY_PUSH(network->trips.first_call, 0);
    for (uint32_t lines = 3 + stop_count / 4 + random_below(network, stop_count); lines > 0; lines--)
        add_line(network, lines, percent_far);
}

/* About a call that there is, and most often one near a stop, so that rules meet and overlap. */
static RuleEnd draw_rule_end(RandomNetwork *network, StopId *stop, uint32_t percent_specific)
{
    const TripList *list = &network->trips;
    StopId wanted = *stop == NO_ID || chance(network, 40) ? *stop : near(network, *stop, network->graph.stop_count, 20);
    TripId trip;
    int tries = 0;
    do {
        trip = random_below(network, list->names.count);
        *stop = list->calls
                    .at[list->first_call.at[trip] +
                        random_below(network, list->first_call.at[trip + 1] - list->first_call.at[trip])]
                    .stop;
    } while (wanted != NO_ID && *stop != wanted && tries++ < 200);
    RuleEnd end = {.place =
                       list->stations.at[*stop] != NO_ID && chance(network, 40) ? list->stations.at[*stop] : *stop};
    end.scope = chance(network, percent_specific) ? (uint32_t)PICK(network, ONE_LINE, ONE_TRIP) : EVERY_TRIP;
    end.name = end.scope == ONE_LINE   ? list->names.at[trip].line
               : end.scope == ONE_TRIP ? list->names.at[trip].trip
                                       : 0;
    return end;
}

static void add_rules(RandomNetwork *network)
{
    TripList *list = &network->trips;
    uint32_t stop_count = network->graph.stop_count;
    Seconds buffer = network->tick * PICK(network, 0, 1, 1, 2);
    list->first_boarding_is_free = 1;
    network->graph.is_slow = chance(network, 25);
    for (StopId stop = 0; stop < stop_count; stop++) {
        list->buffers.at[stop] = buffer;
        ARRAY_PUSH(list->stations, chance(network, 50) ? stop_count + stop / 3 : NO_ID);
    }
    uint32_t percent_specific = (uint32_t)PICK(network, 0, 20, 60),
             percent_bans = (uint32_t)PICK(network, 0, 20, 20, 90);
    for (uint32_t count = 1 + random_below(network, stop_count * (size_t)PICK(network, 1, 2, 8)); count > 0; count--) {
        StopId stop = NO_ID;
        ListedRule rule = {.seconds = network->tick * PICK(network, 0, 0, 1, 2, 3, 6, 15)};
        rule.from = draw_rule_end(network, &stop, percent_specific);
        rule.to = draw_rule_end(network, &stop, percent_specific);
        rule.seconds = chance(network, percent_bans) ? FORBIDDEN_CHANGE
                       : chance(network, 10)         ? ORDINARY_CHANGE
                                                     : rule.seconds;
        ARRAY_PUSH(list->rules, rule);
    }
}

static void add_continuations(RandomNetwork *network)
{
    TripList *list = &network->trips;
    for (size_t tries = list->names.count * (size_t)PICK(network, 1, 3, 10); tries > 0; tries--) {
        TripId from = random_below(network, list->names.count), to = random_below(network, list->names.count);
        Seconds layover = list->calls.at[list->first_call.at[to]].departure -
                          list->calls.at[list->first_call.at[from + 1] - 1].arrival;
        if (layover >= 0 && layover <= 3 * network->tick)
            ARRAY_PUSH(list->continuations, (Continuation){from, to});
    }
}

/* An exit takes over its stop's edges. Some stops can still be walked through, slowly. */
static void add_exits(RandomNetwork *network)
{
    Graph *graph = &network->graph, old = *graph;
    *graph = (Graph){old.stop_count, old.points, .is_slow = old.is_slow};
    size_t count = old.points.count;
    for (StopId stop = 0; stop < old.stop_count; stop++) {
        ARRAY_PUSH(graph->exits, chance(network, 30) ? (VertexId)graph->points.count : stop);
        if (graph->exits.at[stop] != stop)
            ARRAY_PUSH(graph->points, graph->points.at[stop]);
    }
    for (VertexId vertex = 0; vertex < count + old.stop_count; vertex++) {
        VertexId tail = vertex < count ? vertex : vertex - (VertexId)count;
        bool is_split = tail < old.stop_count && graph->exits.at[tail] != tail;
        if (vertex >= count && !is_split)
            continue;
        ARRAY_PUSH(graph->first_edge, (EdgeId)graph->edges.count);
        for (EdgeId e = old.first_edge.at[tail]; is_split == (vertex >= count) && e < old.first_edge.at[tail + 1]; e++)
            ARRAY_PUSH(graph->edges, old.edges.at[e]);
        if (vertex >= count)
            ARRAY_PUSH(graph->edges, (Edge){tail, 0});
        else if (is_split && chance(network, 50))
            ARRAY_PUSH(graph->edges, (Edge){graph->exits.at[tail], network->tick * PICK(network, 1, 4)});
    }
    ARRAY_PUSH(graph->first_edge, (EdgeId)graph->edges.count);
    ARRAY_FREE(old.first_edge);
    ARRAY_FREE(old.edges);
}

void random_network_add_feed_rules(RandomNetwork *network)
{
    if (chance(network, 75))
        add_rules(network);
    if (chance(network, 50))
        add_continuations(network);
    if (chance(network, 40))
        add_exits(network);
}

void random_network_fini(RandomNetwork *network)
{
    g_rand_free(network->random);
    schema_free(&graph_schema, &network->graph);
    schema_free(&trip_list_schema, &network->trips);
}

Place random_place(RandomNetwork *network, Anchor *anchors)
{
    size_t count = chance(network, 80) ? 1 : 1 + random_below(network, MOST_RANDOM_ANCHORS);
    for (size_t a = 0; a < count; a++)
        anchors[a] = (Anchor){random_below(network, network->graph.points.count),
                              count > 1 ? network->tick * PICK(network, 0, 1, 4) : 0};
    return (Place){anchors, count};
}

Seconds random_departure(RandomNetwork *network)
{
    Seconds ticks = FIRST_TICK - 4 + (Seconds)random_below(network, chance(network, 30) ? TICKS_OF_SERVICE + 8 : 12);
    return network->tick * ticks + PICK(network, 0, 0, 0, -1, 1);
}
