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

/* Most lists are short, or in order already. */
static size_t sort_items(uint32_t *items, size_t count)
{
    bool rises = true;
    for (size_t i = 1; i < count; i++)
        rises &= items[i - 1] < items[i];
    return rises ? count : sort_distinct(items, count, sizeof *items, compare_uint32);
}

void lists_from_pairs(Lists *lists, size_t list_count, IdPairs *pairs)
{
    *lists = (Lists){0};
    ARRAY_RESIZE(lists->first, list_count + 1);
    ARRAY_RESIZE(lists->items, pairs->count);
    uint32_t *first = lists->first.at, *items = lists->items.at, kept = 0;
    for (size_t i = 0; i < pairs->count; i++)
        first[pairs->at[i].from]++;
    /* Each list is filled from its end, which leaves `first` at its start. */
    counts_to_offsets(first, list_count + 1);
    for (size_t i = pairs->count; i-- > 0;)
        items[--first[pairs->at[i].from]] = pairs->at[i].to;
    for (size_t list = 0; list < list_count; list++) {
        uint32_t begin = first[list], length = first[list + 1] - begin;
        size_t count = length > 0 ? sort_items(items + begin, length) : 0;
        first[list] = kept;
        for (size_t i = 0; i < count; i++)
            items[kept++] = items[begin + i];
    }
    first[list_count] = kept;
    lists->items.count = kept;
    ARRAY_FREE(*pairs);
}

bool lists_are_valid(const Lists *lists, size_t list_count, size_t item_bound)
{
    bool valid = offsets_are_valid(lists->first.at, lists->first.count, list_count, lists->items.count);
    for (size_t i = 0; valid && i < lists->items.count; i++)
        valid = lists->items.at[i] < item_bound;
    return valid;
}
