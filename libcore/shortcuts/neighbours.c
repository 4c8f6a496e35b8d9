#include "shortcuts/neighbours.h"

#include <string.h>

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
}

static void reach(NeighbourSearch *search, NodeId node, Seconds seconds)
{
    if (seconds >= search->seconds.at[node])
        return;
    ARRAY_PUSH(search->reached, node);
    search->seconds.at[node] = seconds;
    heap_push(&search->heap, seconds, node);
}

static void add_rows(NeighbourSearch *search, const LaneNetwork *network, StopId stop, Label walk)
{
    RowId street = network->sweep.exit_row_of.at[stop];
    if (list_length(&network->alighting_routes, street) > 0)
        ARRAY_PUSH(search->found, (Neighbour){street, walk});
    if (!network->has_rules)
        return;
    const RuledStop *ruled = &network->rules.stops.at[network->sweep.stop_at_row.at[street]];
    for (uint32_t i = ruled->first_alighting; i < ruled->alighting_end; i++) {
        const LaneSide *side = &network->rules.alighting.sides.at[i];
        if (walk + side->price < NO_LABEL)
            ARRAY_PUSH(search->found, (Neighbour){side->row, walk + side->price});
    }
}

/* Dijkstra's algorithm, backward through the core. */
static void search_around(NeighbourSearch *search, const Neighbours *neighbours, StopId stop)
{
    const LaneNetwork *network = neighbours->network;
    const Core *core = &network->walks.hierarchy.reversed_core;
    while (search->seconds.count < neighbours->stop_at_node.count)
        ARRAY_PUSH(search->seconds, NEVER);
    search->heap.count = search->found.count = 0;
    reach(search, exit_node(network, stop), 0);
    for (uint32_t stops = 0; stops < network->sizes.most_neighbours && search->heap.count > 0;) {
        HeapItem item = heap_pop(&search->heap);
        if (item.key > network->scale.span)
            break;
        if (item.key > search->seconds.at[item.id])
            continue;
        if (neighbours->stop_at_node.at[item.id] != NO_ID) {
            add_rows(search, network, neighbours->stop_at_node.at[item.id], scaled(&network->scale, item.key));
            stops++;
        }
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
    NeighbourList *list = g_malloc(sizeof *list + search->found.count * sizeof(Neighbour)), *other = NULL;
    list->count = (uint32_t)search->found.count;
    for (size_t i = 0; i < search->found.count; i++)
        list->at[i] = search->found.at[i];
    if (atomic_compare_exchange_strong(&neighbours->lists[stop], &other, list))
        return list;
    g_free(list);
    return other;
}
