/* ultractl diff: two snapshots' trips by date and feed, and their answers to the same queries. */
#include <jansson.h>
#include <stdio.h>

#include "common/store/loader.h"
#include "ctl/commands.h"
#include "ctl/stores.h"

enum { FIRST_HOUR = 6, LAST_HOUR = 22, EXAMPLES = 5 };

/* How B's answer compares with A's. All but the first two go by the earliest arrival. */
typedef enum { SAME, OTHER_OPTIONS, EARLIER, LATER, GAINED, LOST, VERDICT_COUNT } Verdict;

static const char *const verdict_names[VERDICT_COUNT] = {"same", "other_options", "earlier", "later", "gained", "lost"};

typedef struct {
    const UltraSnapshot *snapshot;
    UltraPlanner *planner;
    UltraAnswer answer;
} Comparand;

/* JSON's null for a date that the snapshot does not cover. */
static json_t *trips_of(const UltraSnapshot *snapshot, Date date, const char *feed)
{
    if (!snapshot_day(snapshot, date))
        return json_null();
    const Manifest *manifest = snapshot->manifest;
    for (size_t f = 0; f < manifest->n_feeds; f++)
        if (g_str_equal(manifest->feeds[f], feed))
            return json_integer((json_int_t)manifest->days[date - snapshot->first_date]->feed_trips[f]);
    return json_integer(0);
}

static json_t *compare_trips(const UltraSnapshot *a, const UltraSnapshot *b)
{
    json_auto_t *feeds = json_object();
    for (size_t f = 0; f < a->manifest->n_feeds; f++)
        json_object_set_new(feeds, a->manifest->feeds[f], json_null());
    for (size_t f = 0; f < b->manifest->n_feeds; f++)
        json_object_set_new(feeds, b->manifest->feeds[f], json_null());
    json_t *rows = json_array();
    for (Date date = MIN(a->first_date, b->first_date); date <= MAX(a->last_date, b->last_date); date++) {
        if (!snapshot_day(a, date) && !snapshot_day(b, date))
            continue;
        for (void *at = json_object_iter(feeds); at; at = json_object_iter_next(feeds, at)) {
            const char *feed = json_object_iter_key(at);
            json_array_append_new(rows, json_pack("{ss ss so so}", "date", date_text(date).text, "feed", feed, "a",
                                                  trips_of(a, date, feed), "b", trips_of(b, date, feed)));
        }
    }
    return rows;
}

/* The ids point into `one`. */
static GPtrArray *shared_stops(const Catalog *one, const Catalog *other)
{
    GPtrArray *ids = g_ptr_array_new();
    for (StopId stop = 0; stop < one->first_seat; stop++) {
        const char *id = catalog_text(one, one->locations.at[stop].id);
        if (catalog_find(other, id) < other->first_seat)
            g_ptr_array_add(ids, (char *)id);
    }
    return ids;
}

static Verdict judge(UltraAnswer a, UltraAnswer b)
{
    if (!a.journey_count || !b.journey_count)
        return a.journey_count ? LOST : b.journey_count ? GAINED : SAME;
    int64_t change = b.journeys[b.journey_count - 1].arrival - a.journeys[a.journey_count - 1].arrival;
    if (change)
        return change < 0 ? EARLIER : LATER;
    bool is_same = a.journey_count == b.journey_count;
    for (size_t i = 0; is_same && i < a.journey_count; i++)
        is_same = a.journeys[i].trips == b.journeys[i].trips && a.journeys[i].arrival == b.journeys[i].arrival;
    return is_same ? SAME : OTHER_OPTIONS;
}

static json_t *outcomes_of(UltraAnswer answer, int64_t departure)
{
    json_t *outcomes = json_array();
    for (size_t i = 0; i < answer.journey_count; i++)
        json_array_append_new(outcomes, json_pack("{si sI}", "trips", (int)answer.journeys[i].trips, "seconds",
                                                  (json_int_t)(answer.journeys[i].arrival - departure)));
    return outcomes;
}

static json_t *example_of(const UltraRequest *request, const Comparand *a, const Comparand *b)
{
    g_autoptr(GDateTime) utc = g_date_time_new_from_unix_utc(request->time);
    g_autoptr(GDateTime) local = utc ? g_date_time_to_timezone(utc, a->snapshot->zone) : NULL;
    g_autofree char *depart = local ? g_date_time_format(local, "%F %R") : NULL;
    return json_pack("{ss ss ss so so}", "from", request->origin.stop_id, "to", request->destination.stop_id, "depart",
                     depart ? depart : "", "a", outcomes_of(a->answer, request->time), "b",
                     outcomes_of(b->answer, request->time));
}

static const char *random_stop(GRand *random, const GPtrArray *stops)
{
    return stops->pdata[g_rand_int(random) % stops->len];
}

static bool ask(Comparand *side, const UltraRequest *request, Error *error)
{
    return ultra_route(side->planner, side->snapshot, request, &side->answer, error) ||
           FAIL_IN(error, "snapshot %s", side->snapshot->id);
}

/* Asks nothing unless the two share a date and a stop. */
static bool compare_answers(Comparand *a, Comparand *b, int queries, const char *profile, json_t *result, Error *error)
{
    Date first = MAX(a->snapshot->first_date, b->snapshot->first_date);
    Date last = MIN(a->snapshot->last_date, b->snapshot->last_date);
    g_autoptr(GPtrArray) stops = shared_stops(&a->snapshot->catalog, &b->snapshot->catalog);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    json_auto_t *examples = json_array();
    int asked = 0, counts[VERDICT_COUNT] = {0};
    for (; asked < queries && first <= last && stops->len > 0; asked++) {
        UltraRequest request = {.profile = profile};
        request.origin.stop_id = random_stop(random, stops);
        request.destination.stop_id = random_stop(random, stops);
        Seconds clock = 60 * g_rand_int_range(random, FIRST_HOUR * 60, LAST_HOUR * 60);
        request.time = zone_instant(a->snapshot->zone, first + asked % (last - first + 1), clock);
        if (!ask(a, &request, error) || !ask(b, &request, error))
            return false;
        Verdict verdict = judge(a->answer, b->answer);
        counts[verdict]++;
        if (verdict != SAME && json_array_size(examples) < EXAMPLES)
            json_array_append_new(examples, example_of(&request, a, b));
    }
    json_t *answers = json_pack("{si}", "queries", asked);
    for (int verdict = 0; verdict < VERDICT_COUNT; verdict++)
        json_object_set_new(answers, verdict_names[verdict], json_integer(counts[verdict]));
    json_object_update_new(result, json_pack("{so sO}", "answers", answers, "examples", examples));
    return true;
}

static long long number_at(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static char *text_at(const json_t *object, const char *key)
{
    return text_printable(json_string_value(json_object_get(object, key)));
}

static void print_trips(const json_t *row)
{
    g_autofree char *date = text_at(row, "date"), *feed = text_at(row, "feed");
    bool has_a = json_is_integer(json_object_get(row, "a")), has_b = json_is_integer(json_object_get(row, "b"));
    printf("%-12s", date);
    printf(has_a ? "%9lld" : "        -", number_at(row, "a"));
    printf(has_b ? "%9lld" : "        -", number_at(row, "b"));
    printf(has_a && has_b ? "%+9lld" : "        -", number_at(row, "b") - number_at(row, "a"));
    printf("%s%s\n", *feed ? "  " : "", feed);
}

static void print_outcomes(const char *side, const json_t *outcomes)
{
    printf("    %s:%s", side, json_array_size(outcomes) ? "" : " no journey");
    for (size_t i = 0; i < json_array_size(outcomes); i++) {
        long long seconds = number_at(json_array_get(outcomes, i), "seconds");
        long long trips = number_at(json_array_get(outcomes, i), "trips");
        printf("%s %lld:%02lld min with %lld trip%s", i ? "," : "", seconds / 60, seconds % 60, trips,
               trips == 1 ? "" : "s");
    }
    putchar('\n');
}

static void print_result(const json_t *result)
{
    const json_t *trips = json_object_get(result, "trips"), *answers = json_object_get(result, "answers"),
                 *examples = json_object_get(result, "examples");
    printf("A is %s, and B is %s.\n\n%-12s%9s%9s%9s  FEED\n", json_string_value(json_object_get(result, "a")),
           json_string_value(json_object_get(result, "b")), "TRIPS ON", "A", "B", "CHANGE");
    for (size_t i = 0; i < json_array_size(trips); i++)
        print_trips(json_array_get(trips, i));
    printf("\n%lld queries on dates and stops that both have. B's answers:\n ", number_at(answers, "queries"));
    for (int verdict = 0; verdict < VERDICT_COUNT; verdict++) {
        g_autofree char *name = g_strdelimit(g_strdup(verdict_names[verdict]), "_", ' ');
        printf(" %lld %s%s", number_at(answers, verdict_names[verdict]), name,
               verdict + 1 < VERDICT_COUNT ? "," : "\n");
    }
    for (size_t i = 0; i < json_array_size(examples); i++) {
        const json_t *example = json_array_get(examples, i);
        g_autofree char *from = text_at(example, "from"), *to = text_at(example, "to");
        printf("  stop:%s to stop:%s at %s\n", from, to, json_string_value(json_object_get(example, "depart")));
        print_outcomes("A", json_object_get(example, "a"));
        print_outcomes("B", json_object_get(example, "b"));
    }
}

int diff_command(int argc, char **argv)
{
    const char *url = NULL, *region = "default", *profile = NULL, *names[2];
    int queries = 200;
    bool as_json = false;
    const Flag flags[] = {
        REGION_FLAGS(url, region),
        {"queries", "N", "how many sample queries to ask", .integer = &queries, .max = 10000000},
        {"profile", "NAME", "the profile to ask for (default: each snapshot's first)", .text = &profile},
        {"json", NULL, "print JSON", .on = &as_json},
        {0},
    };
    flags_parse(&(Usage){"Compares two snapshots, each given by its id or a channel.", flags, "A B", names, 2}, argc,
                argv);
    Error error;
    g_autoptr(Store) store = open_region(url, region, &error);
    g_autoptr(Loader) loader = store ? loader_new(store, (CacheOptions){0}) : NULL;
    g_autoptr(UltraSnapshot) one = loader ? loader_load(loader, region, names[0], &error) : NULL;
    g_autoptr(UltraSnapshot) other = one ? loader_load(loader, region, names[1], &error) : NULL;
    if (!other)
        return command_failed(&error);

    json_auto_t *result = json_pack("{ss ss so}", "a", one->id, "b", other->id, "trips", compare_trips(one, other));
    Comparand a = {.snapshot = one, .planner = ultra_planner_new()},
              b = {.snapshot = other, .planner = ultra_planner_new()};
    bool ok = compare_answers(&a, &b, queries, profile, result, &error);
    ultra_planner_free(a.planner);
    ultra_planner_free(b.planner);
    if (!ok)
        return command_failed(&error);
    if (as_json) {
        json_dumpf(result, stdout, JSON_INDENT(2));
        putchar('\n');
    } else {
        print_result(result);
    }
    return EXIT_SUCCESS;
}
