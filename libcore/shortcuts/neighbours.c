#include "shortcuts/neighbours.h"

static NodeId exit_node(const LaneNetwork *network, StopId stop)
{
    return walks_exit_node(&network->walks, network->walks.slot_of.at[stop]);
}

void neighbours_init(Neighbours *neighbours, const LaneNetwork *network)
{
    *neighbours = (Neighbours){.network = network};
    neighbours->lists = g_malloc0_n(network->timetable->buffers.count, sizeof *neighbours->lists);
    while (neighbours->stop_at_node.count < network->walks.hierarchy.core_count)
        ARRAY_PUSH(neighbours->stop_at_node, NO_ID);
    for (size_t s = 0; s < network->sweep.row_stops.count; s++)
        neighbours->stop_at_node.at[exit_node(network, network->sweep.row_stops.at[s])] =
            network->sweep.row_stops.at[s];
}

void neighbours_fini(Neighbours *neighbours)
{
    for (StopId stop = 0; stop < neighbours->network->timetable->buffers.count; stop++)
        g_free(atomic_load(&neighbours->lists[stop]));
    g_free((void *)neighbours->lists);
    ARRAY_FREE(neighbours->stop_at_node);
}

void neighbour_search_fini(NeighbourSearch *search)
{
    ARRAY_FREE(search->seconds);
    ARRAY_FREE(search->reached);
    ARRAY_FREE(search->heap);
    ARRAY_FREE(search->found);
    ARRAY_FREE(search->routes);
}

static void reach(NeighbourSearch *search, NodeId node, Seconds seconds)
{
    if (seconds >= search->seconds.at[node])
        return;
    ARRAY_PUSH(search->reached, node);
    search->seconds.at[node] = seconds;
    heap_push(&search->heap, seconds, node);
}

/* `rank` counts the stops that are nearer. */
static void add_row(NeighbourSearch *search, const LaneNetwork *network, Neighbour neighbour, uint32_t rank)
{
    if (neighbour.cost < NO_LABEL && list_length(&network->alighting_routes, neighbour.row) > 0)
        ARRAY_PUSH(search->found, neighbour);
    if (rank < network->sizes.near_neighbours)
        FOR_EACH_IN_LIST (route, &network->alighting_routes, neighbour.row)
            ARRAY_PUSH(search->routes, route);
}

static void add_stop(NeighbourSearch *search, const LaneNetwork *network, StopId stop, Label walk, uint32_t rank)
{
    RowId street = network->sweep.exit_row_of.at[stop];
    add_row(search, network, (Neighbour){street, walk}, rank);
    if (!network->has_rules)
        return;
    const RuledStop *ruled = &network->rules.stops.at[network->sweep.stop_at_row.at[street]];
    for (uint32_t i = ruled->first_alighting; i < ruled->alighting_end; i++) {
        const LaneSide *side = &network->rules.alighting.sides.at[i];
        add_row(search, network, (Neighbour){side->row, walk + side->price}, rank);
    }
}

/* Dijkstra's algorithm, backward through the core. */
static void search_around(NeighbourSearch *search, const Neighbours *neighbours, StopId stop)
{
    const LaneNetwork *network = neighbours->network;
    const Core *core = &network->walks.hierarchy.reversed_core;
    while (search->seconds.count < neighbours->stop_at_node.count)
        ARRAY_PUSH(search->seconds, NEVER);
    search->heap.count = search->found.count = search->routes.count = 0;
    reach(search, exit_node(network, stop), 0);
    for (uint32_t stops = 0; stops < network->sizes.most_neighbours && search->heap.count > 0;) {
        HeapItem item = heap_pop(&search->heap);
        if (item.key > network->scale.span)
            break;
        if (item.key > search->seconds.at[item.id])
            continue;
        StopId found = neighbours->stop_at_node.at[item.id];
        if (found != NO_ID)
            add_stop(search, network, found, scaled(&network->scale, item.key), stops++);
        for (EdgeId e = core->first_edge.at[item.id]; e < core->first_edge.at[item.id + 1]; e++)
            reach(search, core->edges.at[e].head, seconds_add(item.key, core->edges.at[e].seconds));
    }
    while (search->reached.count > 0)
        search->seconds.at[search->reached.at[--search->reached.count]] = NEVER;
}

const NeighbourList *neighbours_find(const Neighbours *neighbours, NeighbourSearch *search, StopId stop)
{
    search_around(search, neighbours, stop);
    while (search->found.count % NEIGHBOURS_AT_ONCE != 0)
        ARRAY_PUSH(search->found, (Neighbour){EMPTY_ROW, 0});
    ARRAY_SORT_DISTINCT(search->routes, compare_uint32);
    size_t size =
        sizeof(NeighbourList) + search->found.count * sizeof(Neighbour) + search->routes.count * sizeof(RouteId);
    NeighbourList *list = g_malloc(size), *other = NULL;
    RouteId *routes = (RouteId *)(list->at + search->found.count);
    *list = (NeighbourList){(uint32_t)search->found.count, (uint32_t)search->routes.count, routes};
    for (size_t i = 0; i < search->found.count; i++)
        list->at[i] = search->found.at[i];
    for (size_t i = 0; i < search->routes.count; i++)
        routes[i] = search->routes.at[i];
    if (atomic_compare_exchange_strong(&neighbours->lists[stop], &other, list))
        return list;
    g_free(list);
    return other;
}
