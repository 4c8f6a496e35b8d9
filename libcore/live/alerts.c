#include "live/alerts.h"

/* Keeps a reply's size in bounds. */
enum { MOST_ALERTS_FOUND = 32 };

enum { NO_SERVICE = 1 };

/* Feeds use NO_SERVICE on a whole line for the closure of a part of it, so that only warns. */
static bool is_closure(const Alerts *alerts, const Selector *selector)
{
    return alerts->alerts.at[selector->alert].effect == NO_SERVICE &&
           (selector->place != NO_ID || selector->trip != NO_ID || selector->start != NO_ID);
}

void alerts_index(Alerts *alerts, const LiveCatalog *catalog, GPtrArray *zones)
{
    alerts->catalog = catalog;
    alerts->zones = g_ptr_array_ref(zones);
    uint32_t line_count = (uint32_t)catalog->catalog.lines.count;
    IdPairs by_place = {0}, by_line = {0};
    for (uint32_t s = 0; s < alerts->selectors.count; s++) {
        const Selector *selector = &alerts->selectors.at[s];
        if (selector->place != NO_ID)
            ARRAY_PUSH(by_place, (IdPair){selector->place, s});
        else
            ARRAY_PUSH(by_line, (IdPair){MIN(selector->line, line_count), s});
        alerts->has_closures |= is_closure(alerts, selector);
    }
    lists_from_pairs(&alerts->by_place, catalog->catalog.locations.count, &by_place);
    lists_from_pairs(&alerts->by_line, (size_t)line_count + 1, &by_line);
}

void alerts_fini(Alerts *alerts)
{
    ARRAY_FREE(alerts->alerts);
    ARRAY_FREE(alerts->periods);
    ARRAY_FREE(alerts->wordings);
    ARRAY_FREE(alerts->selectors);
    g_clear_pointer(&alerts->texts, g_string_chunk_free);
    g_clear_pointer(&alerts->zones, g_ptr_array_unref);
    schema_free(&lists_schema, &alerts->by_place);
    schema_free(&lists_schema, &alerts->by_line);
}

static bool is_active(const Alerts *alerts, const Selector *selector, int64_t from, int64_t until)
{
    Range periods = alerts->alerts.at[selector->alert].periods;
    for (uint32_t i = periods.first; i < periods.first + periods.count; i++)
        if (alerts->periods.at[i].start <= until && from < alerts->periods.at[i].end)
            return true;
    return periods.count == 0;
}

static bool fits(uint32_t wanted, uint32_t value)
{
    return wanted == NO_ID || wanted == value;
}

static bool is_about_run(const Alerts *alerts, const Selector *selector, const RunName *run)
{
    if (!run)
        return (selector->line & selector->route_type & selector->direction) == NO_ID;
    const Catalog *catalog = &alerts->catalog->catalog;
    const CatalogTrip *trip = &catalog->trips.at[run->trip];
    const Line *line = &catalog->lines.at[trip->line];
    return selector->feed == trip->feed && fits(selector->agency, line->agency) && fits(selector->line, trip->line) &&
           fits(selector->route_type, (uint32_t)line->route_type) && fits(selector->trip, run->trip) &&
           fits(selector->direction, catalog->details.trips.at[run->trip].direction) &&
           fits(selector->date, (uint32_t)run->service_date) &&
           (selector->start == NO_ID ||
            run->start - selector->start ==
                zone_service_start(zone_of_line(alerts->zones, catalog, trip->line), run->service_date));
}

/* The two lists that may hold selectors about a presence. Either may be NO_ID. */
typedef struct {
    const Lists *lists;
    uint32_t which[2];
} Candidates;

static Candidates candidates_for(const Alerts *alerts, const RunName *run, StopId stop)
{
    const Catalog *catalog = &alerts->catalog->catalog;
    if (stop != NO_ID)
        return (Candidates){&alerts->by_place, {stop, catalog->locations.at[stop].parent}};
    return (Candidates){
        &alerts->by_line,
        {run ? catalog->trips.at[run->trip].line : NO_ID, run ? (uint32_t)catalog->lines.count : NO_ID}};
}

static bool holds(const Indexes *found, uint32_t alert)
{
    for (size_t i = 0; i < found->count; i++)
        if (found->at[i] == alert)
            return true;
    return false;
}

void alerts_find(const Alerts *alerts, const RunName *run, Presence presence, Indexes *found)
{
    if (alerts->selectors.count == 0)
        return;
    Candidates candidates = candidates_for(alerts, run, presence.stop);
    for (size_t c = 0; c < G_N_ELEMENTS(candidates.which) && candidates.which[c] != NO_ID; c++)
        FOR_EACH_IN_LIST (s, candidates.lists, candidates.which[c]) {
            const Selector *selector = &alerts->selectors.at[s];
            if (found->count < MOST_ALERTS_FOUND && is_about_run(alerts, selector, run) &&
                is_active(alerts, selector, presence.from, presence.until) && !holds(found, selector->alert))
                ARRAY_PUSH(*found, selector->alert);
        }
}

static bool is_closed(const Alerts *alerts, const RunName *run, Presence presence)
{
    Candidates candidates = candidates_for(alerts, run, presence.stop);
    for (size_t c = 0; c < G_N_ELEMENTS(candidates.which) && candidates.which[c] != NO_ID; c++)
        FOR_EACH_IN_LIST (s, candidates.lists, candidates.which[c]) {
            const Selector *selector = &alerts->selectors.at[s];
            if (is_closure(alerts, selector) && is_about_run(alerts, selector, run) &&
                is_active(alerts, selector, presence.from, presence.until))
                return true;
        }
    return false;
}

bool alerts_close_calls(const Alerts *alerts, const RunName *run, LiveCall *calls, uint32_t count)
{
    if (!alerts->has_closures)
        return false;
    bool closes_all = is_closed(alerts, run, (Presence){NO_ID, calls[0].departure, calls[count - 1].arrival}),
         any = false;
    for (LiveCall *call = calls; call < calls + count; call++)
        if (closes_all || is_closed(alerts, run, (Presence){call->stop, call->arrival, call->departure})) {
            live_call_skip(call);
            any = true;
        }
    return any;
}

void alerts_hash_closures(const Alerts *alerts, int64_t from, int64_t until, GByteArray *bytes)
{
    for (size_t s = 0; s < alerts->selectors.count; s++) {
        Selector selector = alerts->selectors.at[s];
        if (!is_closure(alerts, &selector) || !is_active(alerts, &selector, from, until))
            continue;
        Range periods = alerts->alerts.at[selector.alert].periods;
        selector.alert = periods.count;
        g_byte_array_append(bytes, (const guint8 *)&selector, sizeof selector);
        for (uint32_t i = periods.first; i < periods.first + periods.count; i++)
            g_byte_array_append(bytes, (const guint8 *)&alerts->periods.at[i], sizeof(Period));
    }
}

static bool shares_primary_tag(const char *one, const char *other)
{
    size_t length = strcspn(one, "-_");
    return length == strcspn(other, "-_") && g_ascii_strncasecmp(one, other, length) == 0;
}

/* The lower, the better: the rider's own, the same but for its region, English, none stated, any other. */
static int rank_of(const char *tag, const char *language)
{
    if (language && *language && shares_primary_tag(tag, language))
        return g_ascii_strcasecmp(tag, language) == 0 ? 0 : 1;
    return shares_primary_tag(tag, "en") ? 2 : !*tag ? 3 : 4;
}

static Wording pick_wording(const Alerts *alerts, Range range, const char *language)
{
    Wording best = {"", ""};
    for (uint32_t i = range.first; i < range.first + range.count; i++)
        if (i == range.first || rank_of(alerts->wordings.at[i].language, language) < rank_of(best.language, language))
            best = alerts->wordings.at[i];
    return best;
}

UltraAlert alerts_show(const Alerts *alerts, uint32_t alert, const char *language)
{
    const Alert *shown = &alerts->alerts.at[alert];
    Wording header = pick_wording(alerts, shown->header, language),
            description = pick_wording(alerts, shown->description, language);
    return (UltraAlert){.id = shown->id,
                        .header = header.text,
                        .description = description.text,
                        .url = pick_wording(alerts, shown->url, language).text,
                        .language = *header.text ? header.language : description.language,
                        .cause = shown->cause,
                        .effect = shown->effect,
                        .severity = shown->severity};
}
