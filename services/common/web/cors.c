/* No credentials are allowed, as the API has no use for cookies. */
#include "common/web/cors.h"

bool cors_check_origin(const char *origin, Error *error)
{
    if (!g_regex_match_simple("^(\\*|[a-z][a-z0-9+.-]*://([a-z0-9_.-]+|\\[[0-9a-f:]+\\])(:[0-9]{1,5})?)\\z", origin,
                              G_REGEX_RAW | G_REGEX_CASELESS, 0))
        return FAIL(error, ULTRA_INVALID, "\"%s\" is not an origin such as https://app.example.org, with no path",
                    origin);
    if (g_regex_match_simple("^(http:.*:80|https:.*:443)\\z", origin, G_REGEX_RAW | G_REGEX_CASELESS, 0))
        return FAIL(error, ULTRA_INVALID, "\"%s\": leave out the usual port, as browsers do", origin);
    return true;
}

/* The value for Access-Control-Allow-Origin, or NULL. */
static const char *allowance(const FlagList *origins, const WebRequest *request)
{
    const char *origin = web_header(request, "origin");
    for (size_t i = 0; origin && i < origins->count; i++) {
        if (g_str_equal(origins->at[i], "*"))
            return "*";
        if (g_ascii_strcasecmp(origins->at[i], origin) == 0)
            return origin;
    }
    return NULL;
}

bool cors_allows(const FlagList *origins, const WebRequest *request)
{
    return allowance(origins, request) != NULL;
}

void cors_add_headers(GString *headers, const FlagList *origins, const WebRequest *request)
{
    if (!origins->count)
        return;
    g_string_append(headers, "Vary: Origin\r\n");
    const char *allowed = allowance(origins, request);
    if (!allowed)
        return;
    g_string_append(g_string_append(g_string_append(headers, "Access-Control-Allow-Origin: "), allowed), "\r\n");
    if (g_strcmp0(request->method, "OPTIONS") != 0) {
        g_string_append(headers, "Access-Control-Expose-Headers: Connect-Content-Encoding\r\n");
        return;
    }
    /* Any header will do: a gateway in front of the server may want some of its own. */
    const char *wanted = web_header(request, "access-control-request-headers");
    g_string_append(headers, "Access-Control-Allow-Methods: GET, POST\r\nAccess-Control-Max-Age: 7200\r\n");
    if (wanted)
        g_string_append_printf(headers, "Access-Control-Allow-Headers: %s\r\n", wanted);
}
