#include "query/route_scan.h"

void route_scan_fini(RouteScan *scan)
{
    round_labels_fini(&scan->labels);
    ARRAY_FREE(scan->befores);
    ARRAY_FREE(scan->marked);
    ARRAY_FREE(scan->rides);
    seats_fini(&scan->seats);
}

size_t route_scan_bytes(const RouteScan *scan)
{
    return ARRAY_BYTES(scan->labels.items) + ARRAY_BYTES(scan->befores) + ARRAY_BYTES(scan->marked) +
           ARRAY_BYTES(scan->rides) + seats_bytes(&scan->seats);
}

void route_scan_begin(RouteScan *scan, const Search *search)
{
    size_t count = search->slice->timetable.route_stops.count;
    scan->search = search;
    scan->row = round_labels_reset(&scan->labels, count, search->keeps_labels);
    memset(scan->row, 0xff, count * sizeof *scan->row);
    ARRAY_RESERVE(scan->befores, count);
    scan->marked.count = scan->rides.count = 0;
    ARRAY_RESIZE(scan->marked, count / 64 + 1);
    seats_begin(&scan->seats, &search->slice->timetable);
    for (size_t b = 0; b < search->boardings.count; b++) {
        Boarding boarding = search_boarding(search, b);
        route_scan_mark(scan, boarding.at, search->departure + boarding.lead, NO_ID);
    }
}
