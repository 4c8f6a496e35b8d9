/* The upward search from a place. It follows arcs until it meets labelled nodes, and merges their labels. */
#pragma once

#include "base/heap.h"
#include "street/labels.h"

typedef enum { BY_ANCHOR, BY_ARC, BY_LABEL } Step;

typedef struct {
    NodeId node;
    Seconds seconds;
    Step step;       /* how it was reached */
    uint32_t parent; /* the visit that it was reached from; for BY_ANCHOR, the anchor */
    uint32_t arc;    /* for BY_ARC */
    uint32_t slot;   /* in the hash table, if it has no label */
} Visit;

/* One thread's scratch. Its size follows the search space and the labels, not the graph. */
typedef struct {
    ARRAY(Visit) visits;
    ARRAY(uint32_t) by_node; /* per node with a label: 1 + the index of its visit, or 0 */
    ARRAY(uint32_t) slots;   /* the same for the others, as a hash table */
    Heap pending;
} Climb;

typedef struct {
    Seconds seconds;   /* NEVER if the searches do not meet */
    uint32_t up, down; /* the peak's visit in each */
} Meeting;

void climb_init(Climb *climb);
void climb_fini(Climb *climb);
size_t climb_bytes(const Climb *climb);

void climb_from(Climb *climb, const Hierarchy *hierarchy, const Ascent *ascent, const Labels *labels, Place place);

/* The two halves of that. The first starts to fetch the labels that the second reads, so put other work between. */
void climb_to_labels(Climb *climb, const Hierarchy *hierarchy, const Ascent *ascent, const Labels *labels, Place place);
void climb_through_labels(Climb *climb, const Labels *labels);

/* From a node that has a label. */
void climb_from_node(Climb *climb, const Labels *labels, NodeId node);

/* The shortest way from the place of a forward climb to that of a backward one. */
Meeting climbs_meet(const Climb *forward, const Climb *backward);
