/* From an alert's entity to its selectors, periods and plain texts. */
#include "live/alerts.h"
#include "live/plain_text.h"

enum { MAX_HEADER_BYTES = 1024, MAX_DESCRIPTION_BYTES = 8192, MAX_URL_BYTES = 2048, MAX_ID_BYTES = 256 };
enum { MAX_WORDINGS = 64, MAX_LANGUAGE_BYTES = 40 };

/* Sets a field to what an id stands for. False if the id is given and stands for nothing. */
static bool take_id(uint32_t *field, const char *id, uint32_t found)
{
    *field = is_given(id) ? found : *field;
    return !is_given(id) || found != NO_ID;
}

static uint32_t direction_of(uint32_t direction_id)
{
    return ULTRA_DIRECTION_0 + MIN(direction_id, 2);
}

/* A trip that runs once a day is known by its date alone. */
static bool take_trip(Selector *selector, const Reading *reading, const LiveCatalog *live, const Rt__Trip *named)
{
    CatalogTripId trip = lookup_trip(reading->lookup, reading->feed, named->trip_id);
    if (trip == NO_ID && is_given(named->trip_id))
        trip = live_catalog_find_added(live, lookup_full_id(reading->lookup, reading->feed, named->trip_id));
    Date date;
    Seconds start;
    if (is_given(named->start_date) && date_parse(named->start_date, &date))
        selector->date = (uint32_t)date;
    if (start_time_parse(named->start_time, &start) &&
        (trip == NO_ID || (live->catalog.operations.duties.at[trip].flags & RUNS_BY_HEADWAY)))
        selector->start = (uint32_t)start;
    selector->trip = trip;
    if (trip != NO_ID) {
        selector->line = selector->line != NO_ID ? selector->line : live->catalog.trips.at[trip].line;
        return true;
    }
    selector->direction = named->has_direction_id ? direction_of(named->direction_id) : selector->direction;
    return take_id(&selector->line, named->route_id, lookup_line(reading->lookup, reading->feed, named->route_id)) &&
           (!is_given(named->trip_id) || (selector->line != NO_ID && selector->start != NO_ID));
}

/* False if it names nothing, or something that the feed lacks. */
static bool take_selector(Selector *selector, const Reading *reading, const LiveCatalog *live,
                          const Rt__Selector *given)
{
    Lookup *lookup = reading->lookup;
    selector->route_type = given->has_route_type ? (uint32_t)given->route_type : NO_ID;
    selector->direction = given->has_direction_id ? direction_of(given->direction_id) : NO_ID;
    return take_id(&selector->agency, given->agency_id, lookup_agency(lookup, reading->feed, given->agency_id)) &&
           take_id(&selector->line, given->route_id, lookup_line(lookup, reading->feed, given->route_id)) &&
           take_id(&selector->place, given->stop_id, lookup_location(lookup, reading->feed, given->stop_id)) &&
           (!given->trip || take_trip(selector, reading, live, given->trip)) &&
           (selector->agency & selector->line & selector->route_type & selector->place) != NO_ID;
}

static const char *keep(Alerts *alerts, char *text)
{
    const char *kept = g_string_chunk_insert_const(alerts->texts, text);
    g_free(text);
    return kept;
}

/* A page may make a link of it, so it must not be a script. */
static char *web_address(const char *text, size_t most_bytes)
{
    char *address = text_mended(text, most_bytes);
    if (g_ascii_strncasecmp(address, "http://", strlen("http://")) != 0 &&
        g_ascii_strncasecmp(address, "https://", strlen("https://")) != 0)
        *address = '\0';
    return address;
}

static Range take_text(Alerts *alerts, const Rt__Text *text, char *(*clean)(const char *, size_t), size_t most_bytes)
{
    Range range = {(uint32_t)alerts->wordings.count, 0};
    for (size_t i = 0; text && i < MIN(text->n_translations, MAX_WORDINGS); i++) {
        Wording wording = {keep(alerts, text_mended(text->translations[i]->language, MAX_LANGUAGE_BYTES)),
                           keep(alerts, clean(text->translations[i]->text, most_bytes))};
        if (*wording.text) {
            ARRAY_PUSH(alerts->wordings, wording);
            range.count++;
        }
    }
    return range;
}

/* The reference's codes for "unknown" become 0, like those that it lacks. */
static uint32_t known_code(int32_t code, int32_t unknown, int32_t last)
{
    return code > 0 && code <= last && code != unknown ? (uint32_t)code : 0;
}

void alerts_add(Alerts *alerts, const Reading *reading, const LiveCatalog *catalog, const Rt__Entity *entity)
{
    enum { UNKNOWN_CAUSE = 1, LAST_CAUSE = 12, UNKNOWN_EFFECT = 8, LAST_EFFECT = 11, UNKNOWN_SEVERITY = 1, SEVERE = 4 };
    const Rt__Alert *given = entity->alert;
    size_t known = alerts->selectors.count;
    for (size_t i = 0; i < given->n_selectors; i++) {
        Selector selector;
        memset(&selector, 0xff, sizeof selector);
        selector.alert = (uint32_t)alerts->alerts.count;
        selector.feed = reading->feed;
        if (take_selector(&selector, reading, catalog, given->selectors[i]))
            ARRAY_PUSH(alerts->selectors, selector);
    }
    tally_add(reading->tally, alerts->selectors.count > known ? ALERTS_MATCHED : ALERTS_UNMATCHED, entity->id);
    if (alerts->selectors.count == known)
        return;
    if (!alerts->texts)
        alerts->texts = g_string_chunk_new(MAX_DESCRIPTION_BYTES);
    Alert alert = {.id = keep(alerts, text_mended(entity->id, MAX_ID_BYTES)),
                   .periods = {(uint32_t)alerts->periods.count, (uint32_t)given->n_periods},
                   .cause = known_code(given->cause, UNKNOWN_CAUSE, LAST_CAUSE),
                   .effect = known_code(given->effect, UNKNOWN_EFFECT, LAST_EFFECT),
                   .severity = known_code(given->severity, UNKNOWN_SEVERITY, SEVERE)};
    for (size_t i = 0; i < given->n_periods; i++) {
        int64_t start = stamp_in_seconds(given->periods[i]->start), end = stamp_in_seconds(given->periods[i]->end);
        ARRAY_PUSH(alerts->periods, (Period){start ? start : INT64_MIN, end ? end : INT64_MAX});
    }
    alert.header = take_text(alerts, given->header, text_without_markup, MAX_HEADER_BYTES);
    alert.description = take_text(alerts, given->description, text_without_markup, MAX_DESCRIPTION_BYTES);
    alert.url = take_text(alerts, given->url, web_address, MAX_URL_BYTES);
    ARRAY_PUSH(alerts->alerts, alert);
}
