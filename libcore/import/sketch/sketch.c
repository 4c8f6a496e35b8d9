#include "import/sketch/sketch.h"

#include "base/scratch.h"
#include "base/sort.h"

void sketch_fini(Sketch *sketch)
{
    ARRAY_FREE(sketch->nodes);
    ARRAY_FREE(sketch->links);
    schema_free(&obstacles_schema, &sketch->obstacles);
    schema_free(&signs_schema, &sketch->signs);
    ARRAY_FREE(sketch->lifts);
}

NodeId sketch_add_node(Sketch *sketch, Point point)
{
    ARRAY_PUSH(sketch->nodes, point);
    return (NodeId)sketch->nodes.count - 1;
}

Link sketch_straight_link(const Sketch *sketch, NodeId from, NodeId to, uint32_t metres_per_hour)
{
    double metres = geo_metres(sketch->nodes.at[from], sketch->nodes.at[to]);
    return (Link){.from = from, .to = to, .seconds = (float)(metres * 3600 / metres_per_hour), .metres = (float)metres};
}

void sketch_keep_links(Sketch *sketch, const bool *is_kept)
{
    size_t kept = 0;
    for (size_t link = 0; link < sketch->links.count; link++)
        if (is_kept[link])
            sketch->links.at[kept++] = sketch->links.at[link];
    sketch->links.count = kept;
}

uint8_t *sketch_node_zones(const Sketch *sketch)
{
    uint8_t *zones = SCRATCH_NEW(uint8_t, sketch->nodes.count);
    const Link *links = sketch->links.at;
    for (size_t i = 0; i < sketch->links.count; i++)
        zones[links[i].from] = zones[links[i].to] = ZONE_RIDERS;
    for (size_t i = 0; i < sketch->links.count; i++) {
        zones[links[i].from] = MIN(zones[links[i].from], links[i].zone);
        zones[links[i].to] = MIN(zones[links[i].to], links[i].zone);
    }
    return zones;
}

static Link part_of(Link whole, NodeId from, NodeId to, double share)
{
    whole.from = from;
    whole.to = to;
    whole.seconds = (float)(whole.seconds * share);
    whole.metres = (float)(whole.metres * share);
    return whole;
}

void sketch_split(Sketch *sketch, Splits *splits)
{
    g_autofree uint64_t *keys = SCRATCH_NEW(uint64_t, splits->count);
    for (size_t i = 0; i < splits->count; i++)
        keys[i] = (uint64_t)splits->at[i].link << 32 | (uint32_t)(splits->at[i].fraction * UINT32_MAX);
    g_autofree uint32_t *order = order_by_key(keys, splits->count);
    for (size_t i = 0; i < splits->count;) {
        LinkId id = splits->at[order[i]].link, last = id;
        Link whole = sketch->links.at[id];
        NodeId node = whole.from;
        for (double done = 0; i < splits->count && splits->at[order[i]].link == id; i++) {
            Split *split = &splits->at[order[i]];
            Point point = geo_between(sketch->nodes.at[whole.from], sketch->nodes.at[whole.to], split->fraction);
            if (point_equal(point, sketch->nodes.at[whole.to])) {
                node = whole.to;
            } else if (node != whole.to && !point_equal(point, sketch->nodes.at[node])) {
                NodeId next = sketch_add_node(sketch, point);
                sketch->links.at[last] = part_of(whole, node, next, MAX(split->fraction - done, 0));
                last = (LinkId)sketch->links.count;
                ARRAY_PUSH(sketch->links, part_of(whole, next, whole.to, 1 - split->fraction));
                node = next;
                done = split->fraction;
            }
            split->node = node;
        }
    }
}

void incidence_init(Incidence *incidence, const Sketch *sketch)
{
    /* Counts go two places up, so that filling moves each start to its final place. */
    uint32_t *first = g_new0(uint32_t, sketch->nodes.count + 2);
    LinkId *links = g_new0(LinkId, 2 * sketch->links.count + 1);
    for (size_t i = 0; i < sketch->links.count; i++) {
        first[sketch->links.at[i].from + 2]++;
        first[sketch->links.at[i].to + 2]++;
    }
    for (size_t node = 2; node < sketch->nodes.count + 2; node++)
        first[node] += first[node - 1];
    for (LinkId i = 0; i < sketch->links.count; i++) {
        links[first[sketch->links.at[i].from + 1]++] = i;
        links[first[sketch->links.at[i].to + 1]++] = i;
    }
    *incidence = (Incidence){first, links};
}

void incidence_fini(Incidence *incidence)
{
    g_free(incidence->first);
    g_free(incidence->links);
}

uint32_t *sets_new(size_t count)
{
    uint32_t *sets = SCRATCH_NEW(uint32_t, count);
    for (uint32_t item = 0; item < count; item++)
        sets[item] = item;
    return sets;
}

uint32_t sets_find(uint32_t *sets, uint32_t item)
{
    for (; sets[item] != item; item = sets[item])
        sets[item] = sets[sets[item]];
    return item;
}

void sets_join(uint32_t *sets, uint32_t one, uint32_t other)
{
    one = sets_find(sets, one);
    other = sets_find(sets, other);
    sets[MAX(one, other)] = MIN(one, other);
}
