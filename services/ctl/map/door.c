/* Calls carry the user's client certificate and network access, and any web page that the user has open can send
 * requests to loopback. So a request must name loopback as its host, which a rebound DNS name does not, and a call must
 * be a POST from our own origin. */
#include "ctl/map/door.h"

#include "common/connect/errors.h"

/* Any port will do, so that the page also works through a forwarded one. */
static bool is_loopback(const char *host)
{
    return host && g_regex_match_simple("^(127\\.0\\.0\\.1|localhost|\\[::1\\])(:[0-9]{1,5})?\\z", host,
                                        G_REGEX_RAW | G_REGEX_CASELESS, 0);
}

static bool is_from_our_page(const WebRequest *request)
{
    g_autofree char *ours = g_strconcat("http://", web_header(request, "host"), NULL);
    const char *origin = web_header(request, "origin");
    return !origin || g_str_equal(origin, ours);
}

bool door_respond(const Site *site, WebConnection *connection, const WebRequest *request)
{
    const char *type;
    GBytes *file = site_find(site, request->path, &type);
    bool is_call = g_str_has_prefix(request->path, "/ultra.v1.");
    bool is_allowed = is_call ? g_str_equal(request->method, "POST")
                              : g_str_equal(request->method, "GET") || g_str_equal(request->method, "HEAD");
    g_autofree char *headers = g_strdup_printf("Content-Security-Policy: %s\r\n"
                                               "Cross-Origin-Resource-Policy: same-origin\r\n"
                                               "Referrer-Policy: strict-origin\r\n"
                                               "Cache-Control: no-store\r\n"
                                               "Allow: %s\r\n",
                                               site->policy, is_call ? "POST" : "GET, HEAD");
    if (!is_loopback(web_header(request, "host")))
        connect_refuse(connection, WEB_FORBIDDEN, headers, "the map answers only as 127.0.0.1 or localhost");
    else if (!is_call && !file)
        connect_refuse(connection, WEB_NOT_FOUND, headers, "there is no such file; the map is at /");
    else if (!is_allowed)
        connect_refuse(connection, WEB_METHOD_NOT_ALLOWED, headers,
                       "files are read with GET, and calls made with POST");
    else if (file)
        web_respond(connection, (WebHead){WEB_OK, type, headers}, g_bytes_get_data(file, NULL), g_bytes_get_size(file));
    else if (!is_from_our_page(request))
        connect_refuse(connection, WEB_FORBIDDEN, headers, "the map answers only its own page");
    else
        return false;
    return true;
}
