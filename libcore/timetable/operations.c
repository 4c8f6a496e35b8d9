#include "timetable/operations.h"

const Schema operations_schema =
    SCHEMA(ARRAY_FIELD(Operations, duties), ARRAY_FIELD(Operations, block_trips), ARRAY_FIELD(Operations, handovers),
           ARRAY_FIELD(Operations, rules), ARRAY_FIELD(Operations, stations), ARRAY_FIELD(Operations, agency_zones));

_Static_assert(sizeof(Duty) == 8 && sizeof(Handover) == 12 && sizeof(ListedRule) == 28, "stored items have no padding");

int compare_handovers(const void *one, const void *other)
{
    const Handover *a = one, *b = other;
    return a->from != b->from ? COMPARE(a->from, b->from) : COMPARE(a->to, b->to);
}

void operations_add_changes(const Operations *operations, Seconds change_time, TripList *list)
{
    for (StopId stop = 0; stop < operations->stations.count; stop++) {
        ARRAY_PUSH(list->buffers, change_time);
        ARRAY_PUSH(list->stations, operations->stations.at[stop]);
    }
    ARRAY_RESERVE(list->rules, operations->rules.count);
    for (size_t r = 0; r < operations->rules.count; r++)
        ARRAY_PUSH(list->rules, operations->rules.at[r]);
}
