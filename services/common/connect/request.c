/* All framing is checked before the call starts. The messages themselves are left to a worker. */
#include "common/connect/request.h"

#include "common/gzip.h"
#include "common/json/reader.h"

enum { MAX_TIMEOUT_DIGITS = 10 };

#define REFUSE(request, status, ...) ((request)->fault = (status), FAIL(&(request)->why, ULTRA_INVALID, __VA_ARGS__))

static bool is_media_type(const char *header, const char *type)
{
    return header && strcspn(header, "; \t") == strlen(type) && g_ascii_strncasecmp(header, type, strlen(type)) == 0;
}

static bool read_content_type(ConnectRequest *request, const char *type)
{
    bool streams = request->method->gives_stream;
    bool is_lines = is_media_type(type, "application/x-ndjson") || is_media_type(type, "application/jsonl");
    if (is_media_type(type, "application/json") || (streams && is_lines))
        return true;
    request->is_json = streams && is_media_type(type, "application/connect+json");
    if (!request->is_json && !is_media_type(type, streams ? "application/connect+proto" : "application/proto"))
        return REFUSE(request, WEB_UNSUPPORTED_MEDIA_TYPE, "the Content-Type must be application/json, %s",
                      streams ? "application/connect+json or application/connect+proto" : "or application/proto");
    request->framing = streams ? ENVELOPES : ONE_MESSAGE;
    return true;
}

static bool read_compression(ConnectRequest *request, const char *name)
{
    request->is_gzip = name && g_ascii_strcasecmp(name, "gzip") == 0;
    return !name || !*name || request->is_gzip || g_ascii_strcasecmp(name, "identity") == 0 ||
           REFUSE(request, WEB_NOT_IMPLEMENTED, "\"%.100s\" is no compression that the server knows; use gzip", name);
}

static bool read_timeout(ConnectRequest *request, const char *text)
{
    if (!text)
        return true;
    if (!*text || strlen(text) > MAX_TIMEOUT_DIGITS || text[strspn(text, G_CSET_DIGITS)])
        return REFUSE(request, WEB_BAD_REQUEST, "Connect-Timeout-Ms: \"%.100s\" is not a number of up to %d digits",
                      text, MAX_TIMEOUT_DIGITS);
    request->timeout_ms = g_ascii_strtoll(text, NULL, 10);
    return true;
}

static void set_bytes(ConnectRequest *request, const void *bytes, size_t size)
{
    request->rest = size ? bytes : (const uint8_t *)"";
    request->end = request->rest + size;
}

/* The value of the query's first parameter of that name, still escaped, or NULL. */
static char *parameter(const char *query, const char *name)
{
    for (const char *at = query; *at; at += strcspn(at, "&"), at += *at == '&')
        if (g_str_has_prefix(at, name) && at[strlen(name)] == '=')
            return g_strndup(at + strlen(name) + 1, strcspn(at, "&") - strlen(name) - 1);
    return NULL;
}

static bool read_message_parameter(ConnectRequest *request, char *escaped, bool is_base64)
{
    g_autoptr(GBytes) bytes =
        g_uri_unescape_bytes(is_base64 ? escaped : g_strdelimit(escaped, "+", ' '), -1, NULL, NULL);
    if (!bytes)
        return REFUSE(request, WEB_BAD_REQUEST, "message: a %% is not followed by two hexadecimal digits");
    size_t size;
    const char *data = g_bytes_get_data(bytes, &size);
    g_autofree char *text = is_base64 ? g_strndup(size ? data : "", size) : NULL;
    request->own_bytes = is_base64 ? base64_decode(text, &size) : g_memdup2(data, size);
    if (is_base64 && !request->own_bytes)
        return REFUSE(request, WEB_BAD_REQUEST, "message: it is not base64");
    set_bytes(request, request->own_bytes, size);
    return true;
}

/* So that a URL with a misspelt or misplaced field is not answered as if that were absent. */
static bool has_only_known_parameters(const char *query)
{
    return g_regex_match_simple("^((connect|encoding|base64|compression)=[^&]*(&|\\z))*\\z", query, G_REGEX_RAW, 0);
}

static bool read_query(ConnectRequest *request, const char *query)
{
    g_autofree char *message = parameter(query, "message"), *encoding = parameter(query, "encoding");
    g_autofree char *base64 = parameter(query, "base64"), *compression = parameter(query, "compression");
    request->is_json = !encoding || g_str_equal(encoding, "json");
    if (!request->is_json && (request->method->gives_stream || !g_str_equal(encoding, "proto")))
        return REFUSE(request, WEB_UNSUPPORTED_MEDIA_TYPE, "encoding: it must be json%s",
                      request->method->gives_stream ? "" : " or proto");
    if (message)
        return read_compression(request, compression) &&
               read_message_parameter(request, message, g_strcmp0(base64, "1") == 0);
    set_bytes(request, "{}", request->is_json ? strlen("{}") : 0);
    return has_only_known_parameters(query) ||
           REFUSE(request, WEB_BAD_REQUEST, "the request goes in the parameter \"message\", as JSON");
}

static size_t envelope_size(const uint8_t *head)
{
    return (size_t)head[1] << 24 | (size_t)head[2] << 16 | (size_t)head[3] << 8 | head[4];
}

static bool check_envelopes(ConnectRequest *request)
{
    size_t count = 0;
    for (const uint8_t *at = request->rest; at < request->end; at += ENVELOPE_HEAD_BYTES + envelope_size(at)) {
        size_t left = (size_t)(request->end - at);
        count++;
        if (left < ENVELOPE_HEAD_BYTES || envelope_size(at) > left - ENVELOPE_HEAD_BYTES)
            return REFUSE(request, WEB_BAD_REQUEST, "the body ends within envelope %zu", count);
        if (*at != 0 && !(*at == ENVELOPE_IS_COMPRESSED && request->is_gzip))
            return REFUSE(request, WEB_BAD_REQUEST, "envelope %zu has the flags %d; a compressed one needs %s", count,
                          *at, "Connect-Content-Encoding: gzip");
    }
    return request->method->takes_stream || count == 1 ||
           REFUSE(request, WEB_BAD_REQUEST, "the method takes one message, and the body has %zu", count);
}

static bool inflate_lines(ConnectRequest *request, size_t most)
{
    Wire lines = {0};
    bool ok = gzip_inflate(&lines, request->rest, (size_t)(request->end - request->rest), WRAPPED_AS_GZIP, most,
                           &request->why);
    request->fault = ok ? 0 : WEB_BAD_REQUEST;
    request->is_gzip = false;
    g_free(request->own_bytes);
    request->own_bytes = lines.at;
    set_bytes(request, lines.at, lines.count);
    return ok;
}

static bool read_body(ConnectRequest *request, const WebRequest *web)
{
    set_bytes(request, web->body.at, web->body.count);
    if (!read_content_type(request, web_header(web, "content-type")))
        return false;
    if (request->framing != ENVELOPES)
        return read_compression(request, web_header(web, "content-encoding"));
    request->accepts_gzip = web_header_has(web, "connect-accept-encoding", "gzip");
    return read_compression(request, web_header(web, "connect-content-encoding")) &&
           (web->fault || check_envelopes(request));
}

static bool read_call(ConnectRequest *request, const WebRequest *web, size_t most)
{
    bool may_get = request->method->has_no_side_effects, is_get = may_get && g_strcmp0(web->method, "GET") == 0;
    if (!is_get && g_strcmp0(web->method, "POST") != 0)
        return REFUSE(request, WEB_METHOD_NOT_ALLOWED, "the method is called with POST%s", may_get ? " or GET" : "");
    const char *version = web_header(web, "connect-protocol-version");
    if (!(is_get ? read_query(request, web->query) : read_body(request, web)) ||
        !read_timeout(request, web_header(web, "connect-timeout-ms")))
        return false;
    if (version && !g_str_equal(version, "1"))
        return REFUSE(request, WEB_BAD_REQUEST, "Connect-Protocol-Version: it must be 1");
    return web->fault || !request->method->takes_stream || request->framing != JSON_LINES || !request->is_gzip ||
           inflate_lines(request, most);
}

bool connect_request_init(ConnectRequest *request, const ApiMethod *method, const WebRequest *web, size_t most)
{
    *request = (ConnectRequest){.method = method,
                                .framing = method->gives_stream ? JSON_LINES : ONE_MESSAGE,
                                .is_json = true,
                                .accepts_gzip = web_header_has(web, "accept-encoding", "gzip"),
                                .timeout_ms = -1};
    /* Also with a fault, since the headers say what form its report must have. */
    bool ok = read_call(request, web, most);
    return web->fault ? REFUSE(request, web->fault, "%s", web->why.message) : ok;
}

void connect_request_fini(ConnectRequest *request)
{
    g_clear_pointer(&request->own_bytes, g_free);
}

bool connect_request_next(ConnectRequest *request, ConnectMessage *message)
{
    const uint8_t *start = request->rest, *end = request->end;
    bool is_gzip = request->is_gzip;
    if (request->framing == ENVELOPES) {
        if (start == end)
            return false;
        is_gzip = *start == ENVELOPE_IS_COMPRESSED;
        end = start + ENVELOPE_HEAD_BYTES + envelope_size(start);
        start += ENVELOPE_HEAD_BYTES;
    } else if (request->method->takes_stream) {
        while (start < end && g_ascii_isspace(*start))
            start++;
        if (start == end)
            return false;
        const uint8_t *line_end = memchr(start, '\n', (size_t)(end - start));
        end = line_end ? line_end : end;
    }
    *message = (ConnectMessage){start, (size_t)(end - start), is_gzip};
    request->rest = end;
    return true;
}
