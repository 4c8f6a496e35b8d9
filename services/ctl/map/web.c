/* The relay carries the user's client certificate and network access, and any web page that the user has open can
 * send requests to loopback. So a request must name loopback as its host, which a rebound DNS name does not, and a
 * call must be JSON from our own origin, which a browser lets no other page send. */
#include "ctl/map/web.h"

#include <arpa/inet.h>
#include <errno.h>
#include <microhttpd.h>

enum { MAX_BODY_BYTES = 16 * 1024, MAX_HEADER_BYTES = 32 * 1024, MAX_CONNECTIONS = 64, IDLE_SECONDS = 30 };

typedef struct {
    const Web *web;
    struct MHD_Connection *connection;
    const char *path, *method;
} Request;

static const char *header(const Request *request, const char *name)
{
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

static enum MHD_Result respond(const Request *request, unsigned status, const char *type, const void *body, size_t size)
{
    const char *const headers[][2] = {
        {"Content-Type", type},
        {"Content-Security-Policy", request->web->site->policy},
        {"X-Content-Type-Options", "nosniff"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"Referrer-Policy", "strict-origin"},
        {"Cache-Control", "no-store"},
    };
    struct MHD_Response *response = MHD_create_response_from_buffer(size, (void *)body, MHD_RESPMEM_MUST_COPY);
    for (size_t i = 0; i < G_N_ELEMENTS(headers); i++)
        MHD_add_response_header(response, headers[i][0], headers[i][1]);
    if (status == MHD_HTTP_METHOD_NOT_ALLOWED)
        MHD_add_response_header(response, "Allow", g_str_has_prefix(request->path, "/api/") ? "POST" : "GET, HEAD");
    enum MHD_Result result = MHD_queue_response(request->connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result respond_json(const Request *request, unsigned status, const json_t *json)
{
    char *text = json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(15));
    enum MHD_Result result = text ? respond(request, status, "application/json", text, strlen(text)) : MHD_NO;
    free(text);
    return result;
}

static enum MHD_Result refuse(const Request *request, unsigned status, const char *message)
{
    json_auto_t *json = json_pack("{s:s}", "error", message);
    return respond_json(request, status, json);
}

/* Any port will do, so that the page also works through a forwarded one. */
static bool is_loopback(const char *host)
{
    return host && g_regex_match_simple("^(127\\.0\\.0\\.1|localhost|\\[::1\\])(:[0-9]{1,5})?\\z", host,
                                        G_REGEX_RAW | G_REGEX_CASELESS, 0);
}

static bool is_from_our_page(const Request *request)
{
    g_autofree char *ours = g_strconcat("http://", header(request, "Host"), NULL);
    const char *origin = header(request, "Origin");
    return !origin || g_str_equal(origin, ours);
}

static enum MHD_Result serve_file(const Request *request)
{
    const char *type;
    GBytes *file = site_find(request->web->site, request->path, &type);
    if (!file)
        return refuse(request, MHD_HTTP_NOT_FOUND, "there is no such file; the map is at /");
    if (!g_str_equal(request->method, "GET") && !g_str_equal(request->method, "HEAD"))
        return refuse(request, MHD_HTTP_METHOD_NOT_ALLOWED, "files are read with GET");
    return respond(request, MHD_HTTP_OK, type, g_bytes_get_data(file, NULL), g_bytes_get_size(file));
}

static const RelayMethod *method_of(const Request *request)
{
    return relay_find(request->path + strlen("/api/"));
}

/* Judges a request by its headers. Only a call that passes gets a `body`, and has its own read. */
static enum MHD_Result admit(const Request *request, void **body)
{
    if (!is_loopback(header(request, "Host")))
        return refuse(request, MHD_HTTP_FORBIDDEN, "the map answers only as 127.0.0.1 or localhost");
    if (!g_str_has_prefix(request->path, "/api/"))
        return serve_file(request);
    if (!method_of(request))
        return refuse(request, MHD_HTTP_NOT_FOUND, "the map passes on no such method");
    if (!g_str_equal(request->method, "POST"))
        return refuse(request, MHD_HTTP_METHOD_NOT_ALLOWED, "methods are called with POST");
    if (!is_from_our_page(request))
        return refuse(request, MHD_HTTP_FORBIDDEN, "the map answers only its own page");
    if (g_strcmp0(header(request, "Content-Type"), "application/json") != 0)
        return refuse(request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "the Content-Type must be application/json");
    const char *length = header(request, "Content-Length");
    if (!length || header(request, "Transfer-Encoding"))
        return refuse(request, MHD_HTTP_LENGTH_REQUIRED, "a request must have a Content-Length");
    if (!g_ascii_string_to_unsigned(length, 10, 0, MAX_BODY_BYTES, NULL, NULL))
        return refuse(request, MHD_HTTP_CONTENT_TOO_LARGE, "a request may take up to 16 KiB");
    *body = g_string_new(NULL);
    return MHD_YES;
}

static enum MHD_Result relay(const Request *request, const GString *body)
{
    Error error;
    json_auto_t *reply = relay_call(request->web->upstream, method_of(request), body, &error);
    if (reply)
        return respond_json(request, MHD_HTTP_OK, reply);
    bool is_the_servers_fault = error.status == ULTRA_IO || error.status == ULTRA_CORRUPT;
    return refuse(request, is_the_servers_fault ? MHD_HTTP_BAD_GATEWAY : MHD_HTTP_BAD_REQUEST, error.message);
}

/* Called for the headers, for each piece of the body, and at its end. */
// NOLINTNEXTLINE(readability-function-size): libmicrohttpd sets the parameters
static enum MHD_Result advance(void *web, struct MHD_Connection *connection, const char *path, const char *method,
                               G_GNUC_UNUSED const char *version, const char *piece, size_t *piece_size, void **body)
{
    Request request = {web, connection, path, method};
    if (!*body)
        return admit(&request, body);
    if (!*piece_size)
        return relay(&request, *body);
    const GString *so_far = g_string_append_len(*body, piece, (gssize)*piece_size);
    *piece_size = 0;
    return so_far->len <= MAX_BODY_BYTES ? MHD_YES : MHD_NO;
}

static void forget(G_GNUC_UNUSED void *context, G_GNUC_UNUSED struct MHD_Connection *connection, void **body,
                   G_GNUC_UNUSED enum MHD_RequestTerminationCode reason)
{
    if (*body)
        g_string_free(g_steal_pointer(body), TRUE);
}

bool web_start(Web *web, Error *error)
{
    struct sockaddr_in address = {AF_INET, htons((uint16_t)web->port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    web->daemon =
        MHD_start_daemon(MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION, (uint16_t)web->port, NULL, NULL,
                         advance, web, MHD_OPTION_SOCK_ADDR, &address, MHD_OPTION_NOTIFY_COMPLETED, forget, NULL,
                         MHD_OPTION_CONNECTION_LIMIT, MAX_CONNECTIONS, MHD_OPTION_CONNECTION_MEMORY_LIMIT,
                         (size_t)MAX_HEADER_BYTES, MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, MHD_OPTION_END);
    if (!web->daemon)
        return FAIL(error, ULTRA_IO, "cannot listen on 127.0.0.1:%d: %s; choose another --port", web->port,
                    g_strerror(errno));
    web->port = MHD_get_daemon_info(web->daemon, MHD_DAEMON_INFO_BIND_PORT)->port;
    return true;
}

void web_stop(Web *web)
{
    g_clear_pointer(&web->daemon, MHD_stop_daemon);
}
