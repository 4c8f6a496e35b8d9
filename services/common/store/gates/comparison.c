#include "common/store/gates/comparison.h"

void visit_routes(FeedView view, Date date, RouteVisitor *visit, void *context)
{
    const SnapshotDay *day = snapshot_day(view.snapshot, date);
    for (size_t r = 0; r < day->timetable.routes.count; r++) {
        const Route *route = &day->timetable.routes.at[r];
        uint32_t trips = 0;
        for (uint32_t t = 0; t < route->trip_count; t++) {
            DayTrip trip = day->day.trips.at[route->first_trip + t];
            trips += trip.service_day == 0 && view_holds(view, view.snapshot->catalog.trips.at[trip.trip].feed);
        }
        if (trips)
            visit(context, day, route, trips);
    }
}

StopId served_stop(const Catalog *catalog, const SnapshotDay *day, const Route *route, uint32_t position)
{
    RouteStop at = day->timetable.route_stops.at[route->first_stop + position];
    return at.allows ? catalog_real_stop(catalog, at.stop) : NO_ID;
}

typedef struct {
    const Catalog *catalog;
    bool *is_served;
    uint64_t events;
} Marking;

static void mark_route(void *context, const SnapshotDay *day, const Route *route, uint32_t trips)
{
    Marking *marking = context;
    for (uint32_t position = 0; position < route->stop_count; position++) {
        StopId stop = served_stop(marking->catalog, day, route, position);
        if (stop != NO_ID) {
            marking->is_served[stop] = true;
            marking->events += trips;
        }
    }
}

// NOLINTNEXTLINE(readability-non-const-parameter): the visitor writes to it
uint64_t mark_served_stops(FeedView view, Date date, bool *is_served)
{
    Marking marking = {&view.snapshot->catalog, is_served, 0};
    visit_routes(view, date, mark_route, &marking);
    return marking.events;
}

void add_fault(json_t *faults, const char *code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *valid = g_utf8_make_valid(message, -1);
    json_array_append_new(faults, json_pack("{ss ss}", "code", code, "message", valid));
}
