#include "ctl/place_text.h"

#include <math.h>

#include "common/flags.h"
#include "ctl/stop_names.h"

UltraPlace parse_place(const char *flag, const char *text)
{
    if (g_str_has_prefix(text, "stop:") && text[strlen("stop:")])
        return (UltraPlace){.stop_id = text + strlen("stop:")};
    char *comma, *end = NULL;
    UltraPosition position = {.lat = g_ascii_strtod(text, &comma)};
    if (comma != text && *comma == ',')
        position.lon = g_ascii_strtod(comma + 1, &end);
    bool is_position = end && end != comma + 1 && !*end;
    if (!is_position && is_stop_name(text))
        return (UltraPlace){.stop_id = ""};
    if (!is_position)
        usage_error("%s: \"%s\" is not " PLACE_FORMS, flag, text);
    if (!(fabs(position.lat) <= 90 && fabs(position.lon) <= 180))
        usage_error("%s: \"%s\" is not on earth: latitude is from -90 to 90, and longitude from -180 to 180", flag,
                    text);
    return (UltraPlace){.position = position};
}

UltraVia parse_via(const char *flag, const char *text, const char **place_text)
{
    /* An @ that no number follows is part of a name or an id. */
    const char *at = strrchr(text, '@');
    bool has_stay = at && !at[1 + strspn(at + 1, "0123456789+-.")];
    guint64 minutes = 0;
    if (has_stay && !g_ascii_string_to_unsigned(at + 1, 10, 0, ULTRA_MAX_STAY_SECONDS / 60, &minutes, NULL))
        usage_error("%s: the stay \"%s\" is not a whole number of minutes from 0 to %d", flag, at + 1,
                    ULTRA_MAX_STAY_SECONDS / 60);
    g_autofree char *place = g_strndup(text, has_stay ? (size_t)(at - text) : strlen(text));
    *place_text = g_intern_string(place);
    return (UltraVia){.place = parse_place(flag, *place_text), .stay_seconds = (uint32_t)minutes * 60};
}
