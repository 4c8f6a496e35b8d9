/* calendar.txt and calendar_dates.txt: the dates on which each service runs. */
#include "base/date.h"
#include "import/gtfs/loader.h"

typedef struct {
    Loader *loader;
    ARRAY(uint32_t) lines; /* where each of this feed's services is in calendar.txt */
    size_t first_service;
} Calendars;

static bool add_service(Loader *loader, const Row *row, Service service)
{
    Key key;
    if (!loader_key(loader, row, 0, &key))
        return false;
    service.feed = loader->index;
    ids_put(loader->services, key.id, loader->schedule->services.count);
    ARRAY_PUSH(loader->schedule->services, service);
    return true;
}

static bool read_week(void *context, const Row *row)
{
    enum { ID, START, END, MONDAY };
    Calendars *calendars = context;
    Service service = {0};
    if (!row_has_values(row, END + 1) || !field_date(row, START, &service.range.first) ||
        !field_date(row, END, &service.range.last))
        return false;
    for (size_t weekday = 0; weekday < 7; weekday++) {
        bool runs = false;
        if (!field_flag(row, MONDAY + weekday, &runs))
            return false;
        service.weekdays |= (uint32_t)runs << weekday;
    }
    uint32_t known = ids_find(calendars->loader->services, row->fields[ID]);
    if (known != NO_ID) {
        ROW_WARN(row, "duplicate_id", "\"%s\" is also on line %u, which is used", row->fields[ID],
                 calendars->lines.at[known - calendars->first_service]);
        return true;
    }
    if (service.range.last < service.range.first)
        ROW_WARN(row, "calendar_ends_before_start", "service \"%s\" ends before it starts", row->fields[ID]);
    ARRAY_PUSH(calendars->lines, row->line);
    return add_service(calendars->loader, row, service);
}

static bool read_exception(void *context, const Row *row)
{
    enum { ID, DATE, TYPE };
    enum { ADDED = 1, REMOVED = 2 };
    Loader *loader = context;
    Exception exception = {.service = ids_find(loader->services, row->fields[ID])};
    int32_t type = 0;
    if (!row_has_values(row, TYPE + 1) || !field_date(row, DATE, &exception.date) ||
        !field_integer(row, TYPE, ADDED, REMOVED, &type))
        return false;
    if (exception.service == NO_ID) {
        exception.service = (uint32_t)loader->schedule->services.count;
        if (!add_service(loader, row, (Service){0}))
            return false;
    }
    exception.runs = type == ADDED;
    loader->schedule->services.at[exception.service].has_added_dates |= exception.runs;
    ARRAY_PUSH(loader->schedule->exceptions, exception);
    return true;
}

static int compare_exceptions(const void *one, const void *other)
{
    const Exception *a = one, *b = other;
    return a->service != b->service ? COMPARE(a->service, b->service) : COMPARE(a->date, b->date);
}

/* Where a date is both added and removed, no trip is promised. */
static void index_exceptions(Loader *loader, size_t first)
{
    Schedule *schedule = loader->schedule;
    Exception *exceptions = schedule->exceptions.at;
    if (schedule->exceptions.count == first)
        return;
    qsort(exceptions + first, schedule->exceptions.count - first, sizeof(Exception), compare_exceptions);
    const char *file = loader_file(loader, "calendar_dates.txt");
    size_t kept = first;
    for (size_t i = first; i < schedule->exceptions.count; i++) {
        Service *service = &schedule->services.at[exceptions[i].service];
        if (!service->exception_count || exceptions[kept - 1].date != exceptions[i].date) {
            service->first_exception = (uint32_t)kept - service->exception_count++;
            exceptions[kept++] = exceptions[i];
        } else if (exceptions[kept - 1].runs != exceptions[i].runs) {
            report_warn(loader->report, "date_added_and_removed", file, 0,
                        "a service both runs and does not on %s; it is taken not to",
                        date_text(exceptions[i].date).text);
            exceptions[kept - 1].runs = false;
        }
    }
    schedule->exceptions.count = kept;
}

bool load_calendars(Loader *loader)
{
    static const Table weeks = {"calendar.txt",
                                {"service_id", "start_date", "end_date", "monday", "tuesday", "wednesday", "thursday",
                                 "friday", "saturday", "sunday"},
                                10,
                                true,
                                read_week};
    static const Table dates = {
        "calendar_dates.txt", {"service_id", "date", "exception_type"}, 3, true, read_exception};
    Calendars calendars = {.loader = loader, .first_service = loader->schedule->services.count};
    size_t first_exception = loader->schedule->exceptions.count;
    bool loaded = loader_read(loader, &weeks, &calendars) && loader_read(loader, &dates, loader);
    ARRAY_FREE(calendars.lines);
    if (!loaded)
        return false;
    index_exceptions(loader, first_exception);
    return g_hash_table_size(loader->services) ||
           FAIL(loader->error, ULTRA_INVALID, "calendar.txt and calendar_dates.txt are both missing or empty");
}

bool service_runs_on(const Schedule *schedule, const Service *service, Date date)
{
    if (service->exception_count) {
        const Exception *first = &schedule->exceptions.at[service->first_exception];
        const Exception *found = bsearch(&(Exception){.service = first->service, .date = date}, first,
                                         service->exception_count, sizeof *first, compare_exceptions);
        if (found)
            return found->runs;
    }
    return date >= service->range.first && date <= service->range.last && (service->weekdays >> date_weekday(date) & 1);
}
