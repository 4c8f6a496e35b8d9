/* Hub labels: the upward searches of a hierarchy's most important nodes, stored, with every node left
 * out that no shortest path needs as its peak. The whole core has labels, and more nodes as a budget allows. */
#pragma once

#include "base/team.h"
#include "street/hierarchy.h"

typedef struct {
    NodeId node;
    Seconds seconds;
} Hub;

/* One direction's labels. A label is sorted by node, and ends with the node itself. */
typedef struct {
    ARRAY(uint32_t) first_hub; /* per labelled node, and one more */
    ARRAY(Hub) hubs;
    ARRAY(uint32_t) next_arcs; /* per hub: the first arc on the way to it; NO_ID for the node itself */
} Labels;

extern const Schema labels_schema;

/* Outside the core, labelling stops once the forward labels hold `hub_budget` hubs. */
void labels_build(Labels *forward, Labels *backward, const Hierarchy *hierarchy, size_t hub_budget, Team *team);
bool labels_are_valid(const Labels *labels, const Hierarchy *hierarchy, const Ascent *ascent);

/* The index in `hubs` of a hub of a node, or NO_ID. */
uint32_t labels_find(const Labels *labels, NodeId node, NodeId hub);

/* The time from one labelled node to another, or NEVER. */
Seconds labels_distance(const Labels *forward, NodeId from, const Labels *backward, NodeId to);

/* The same, but NEVER if it is more than `limit`. A low limit makes it several times as quick. */
Seconds labels_distance_within(const Labels *forward, NodeId from, const Labels *backward, NodeId to, Seconds limit);

static inline bool has_label(const Labels *labels, NodeId node)
{
    return node + 1 < labels->first_hub.count;
}
