#include "base/lists.h"

const Schema lists_schema = SCHEMA(ARRAY_FIELD(Lists, first), ARRAY_FIELD(Lists, items));

static int compare_pairs(const void *one, const void *other)
{
    const IdPair *a = one, *b = other;
    return a->from != b->from ? COMPARE(a->from, b->from) : COMPARE(a->to, b->to);
}

void id_pairs_sort(IdPairs *pairs)
{
    ARRAY_SORT_DISTINCT(*pairs, compare_pairs);
}

void lists_from_pairs(Lists *lists, size_t list_count, IdPairs *pairs)
{
    *lists = (Lists){0};
    id_pairs_sort(pairs);
    ARRAY_RESIZE(lists->first, list_count + 1);
    ARRAY_RESIZE(lists->items, pairs->count);
    for (size_t i = 0; i < pairs->count; i++) {
        lists->first.at[pairs->at[i].from + 1]++;
        lists->items.at[i] = pairs->at[i].to;
    }
    counts_to_offsets(lists->first.at, lists->first.count);
    ARRAY_FREE(*pairs);
}

bool lists_are_valid(const Lists *lists, size_t list_count, size_t item_bound)
{
    bool valid = offsets_are_valid(lists->first.at, lists->first.count, list_count, lists->items.count);
    for (size_t i = 0; valid && i < lists->items.count; i++)
        valid = lists->items.at[i] < item_bound;
    return valid;
}
