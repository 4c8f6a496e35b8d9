#include "ctl/stop_names.h"

enum { TOGETHER_METRES = 400, MOST_CHOICES = 20 };

void stops_print(FILE *out, Ultra__V1__FoundStop *const *stops, size_t count, bool has_distances)
{
    size_t width = 0;
    for (size_t i = 0; i < count; i++)
        width = MAX(width, strlen(stops[i]->location->stop_id));
    for (size_t i = 0; i < count; i++) {
        const Ultra__V1__Location *location = stops[i]->location;
        g_autofree char *id = text_printable(location->stop_id);
        g_autofree char *name = text_printable(location->name);
        fprintf(out, "stop:%-*s  %.5f,%.5f  ", (int)width, id, location->position->lat, location->position->lon);
        if (has_distances)
            fprintf(out, "%5u m  ", stops[i]->metres);
        g_autofree char *code = text_printable(location->stop_code);
        fprintf(out, "%s%s%s\n", name, *code ? ", code " : "", code);
    }
}

static Point point_of(const Ultra__V1__FoundStop *stop)
{
    return point_of_position((UltraPosition){stop->location->position->lat, stop->location->position->lon});
}

static bool are_one_place(Ultra__V1__FoundStop *const *stops, size_t count)
{
    g_autoptr(GString) first = g_string_new(NULL);
    g_autoptr(GString) other = g_string_new(NULL);
    name_fold(stops[0]->location->name, first);
    for (size_t i = 1; i < count; i++) {
        name_fold(stops[i]->location->name, other);
        if (!g_string_equal(first, other))
            return false;
        for (size_t before = 0; before < i; before++)
            if (geo_metres(point_of(stops[before]), point_of(stops[i])) > TOGETHER_METRES)
                return false;
    }
    return true;
}

static UltraPosition middle_of(Ultra__V1__FoundStop *const *stops, size_t count)
{
    Point middle = point_of(stops[0]);
    for (size_t i = 1; i < count; i++)
        middle = geo_between(middle, point_of(stops[i]), 1 / (double)(i + 1));
    return position_of_point(middle);
}

static bool place_of_name(Answerer *answerer, const char *name, bool needs_stop, UltraPlace *place, Error *error)
{
    Ultra__V1__SearchStopsRequest request = ULTRA__V1__SEARCH_STOPS_REQUEST__INIT;
    request.name = (char *)name;
    request.limit = MOST_FOUND_STOPS;
    g_autoptr(StopsResponse) found = answerer_search_stops(answerer, &request, error);
    if (!found)
        return false;
    size_t count = 0;
    while (count < found->n_stops && found->stops[count]->is_exact == found->stops[0]->is_exact)
        count++;
    if (count == 0)
        return FAIL(error, ULTRA_NOT_FOUND, "no stop has a name like \"%s\"; give a name%s or stop:ID", name,
                    needs_stop ? "" : ", LAT,LON");
    if (needs_stop ? count > 1 : !are_one_place(found->stops, count)) {
        stops_print(stderr, found->stops, MIN(count, MOST_CHOICES), false);
        return FAIL(error, ULTRA_INVALID, "\"%s\" fits %s%zu stops; give more of the name, or a stop:ID from above",
                    name, count == MOST_FOUND_STOPS ? "at least " : "", count);
    }
    *place = count == 1 ? (UltraPlace){.stop_id = g_intern_string(found->stops[0]->location->stop_id)}
                        : (UltraPlace){.position = middle_of(found->stops, count)};
    return true;
}

bool is_stop_name(const char *text)
{
    bool has_only_numbers = !text[strspn(text, "0123456789+-.,; ")] && strpbrk(text, ".,;");
    return *text && !has_only_numbers && !g_str_has_prefix(text, "stop:");
}

bool resolve_name(Answerer *answerer, const char *flag, const char *text, UltraPlace *place, Error *error)
{
    bool is_name = place->stop_id && !*place->stop_id;
    return !is_name || place_of_name(answerer, text, false, place, error) || FAIL_IN(error, "%s", flag);
}

const char *resolve_stop(Answerer *answerer, const char *flag, const char *text, Error *error)
{
    UltraPlace place = {0};
    if (g_str_has_prefix(text, "stop:"))
        return text + strlen("stop:");
    if (!place_of_name(answerer, text, true, &place, error))
        error_prefix(error, "%s", flag);
    return place.stop_id;
}
