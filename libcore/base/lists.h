/* Numbered lists of indexes, in two arrays. */
#pragma once

#include "base/schema.h"

typedef ARRAY(uint32_t) Indexes;

typedef struct {
    Indexes first; /* per list, and one more */
    Indexes items;
} Lists;

typedef struct {
    uint32_t from, to;
} IdPair;

typedef ARRAY(IdPair) IdPairs;

extern const Schema lists_schema;

/* Also drops repeats. */
void id_pairs_sort(IdPairs *pairs);

/* List `from` gets each `to`, rising and once. Frees the pairs. */
void lists_from_pairs(Lists *lists, size_t list_count, IdPairs *pairs);

bool lists_are_valid(const Lists *lists, size_t list_count, size_t item_bound);

static inline uint32_t list_length(const Lists *lists, size_t list)
{
    return lists->first.at[list + 1] - lists->first.at[list];
}

/* A loop whose variable `item` takes each value of a list. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a declared name cannot be bracketed */
#define FOR_EACH_IN_LIST(item, lists, list)                                                                            \
    for (uint32_t item, item##_at = (lists)->first.at[list], item##_end = (lists)->first.at[(list) + 1];               \
         item##_at < item##_end && (item = (lists)->items.at[item##_at], true); item##_at++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* The place in `items` of a value that a rising list holds. */
static inline uint32_t lists_find(const Lists *lists, size_t list, uint32_t value)
{
    uint32_t place = lists->first.at[list];
    for (uint32_t count = list_length(lists, list); count > 1; count -= count / 2)
        place += lists->items.at[place + count / 2] <= value ? count / 2 : 0;
    return place;
}
