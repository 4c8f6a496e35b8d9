/* The head is gathered whole, and then cut into texts where it lies. RFC 9112 has the rules. */
#include "common/web/request.h"

enum { MAX_CHUNK_LINE_BYTES = 1024 };

#define TOKEN_LETTERS G_CSET_a_2_z "-" G_CSET_A_2_Z G_CSET_DIGITS "!#$%&'*+.^_`|~"
#define REFUSE(...) (web_request_fail(__VA_ARGS__), false)

void web_request_fail(WebRequest *request, WebStatus fault, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    error_set(&request->why, ULTRA_INVALID, "%s", message);
    request->fault = fault;
    request->stage = REQUEST_IS_READ;
    request->keeps_alive = false;
}

const char *web_header(const WebRequest *request, const char *name)
{
    for (size_t i = 0; i < request->headers.count; i++)
        if (g_str_equal(request->headers.at[i].name, name))
            return request->headers.at[i].value;
    return NULL;
}

static bool list_has(const char *list, const char *word)
{
    for (const char *item = list; *(item += strspn(item, ", \t")); item += strcspn(item, ",")) {
        size_t length = strcspn(item, ",; \t");
        if (length != strlen(word) || g_ascii_strncasecmp(item, word, length) != 0)
            continue;
        const char *weight = item + length + strspn(item + length, "; \t");
        return g_ascii_strncasecmp(weight, "q=", 2) != 0 || g_ascii_strtod(weight + 2, NULL) > 0;
    }
    return false;
}

bool web_header_has(const WebRequest *request, const char *name, const char *word)
{
    for (size_t i = 0; i < request->headers.count; i++)
        if (g_str_equal(request->headers.at[i].name, name) && list_has(request->headers.at[i].value, word))
            return true;
    return false;
}

static size_t count_headers(const WebRequest *request, const char *name)
{
    size_t count = 0;
    for (size_t i = 0; i < request->headers.count; i++)
        count += g_str_equal(request->headers.at[i].name, name);
    return count;
}

/* Ends the line that starts at `*rest`, and moves that to the next. */
static char *cut_line(char **rest)
{
    char *line = strsep(rest, "\n");
    size_t length = strlen(line);
    if (length && line[length - 1] == '\r')
        line[length - 1] = '\0';
    return line;
}

static bool parse_request_line(WebRequest *request, char *line)
{
    char *method = strsep(&line, " "), *target = strsep(&line, " ");
    if (!line || !*method || method[strspn(method, TOKEN_LETTERS)] || !*target || !g_str_has_prefix(line, "HTTP/"))
        return REFUSE(request, WEB_BAD_REQUEST, "the request does not start with METHOD PATH HTTP/1.1");
    request->is_version_1_0 = g_str_equal(line, "HTTP/1.0");
    if (!request->is_version_1_0 && !g_str_equal(line, "HTTP/1.1"))
        return REFUSE(request, WEB_VERSION_NOT_SUPPORTED, "this port speaks HTTP/1.1; gRPC has a port of its own");
    if (g_str_has_prefix(target, "http://") || g_str_has_prefix(target, "https://")) {
        target = strchr(target, '/') + 2;
        target += strcspn(target, "/?");
    }
    request->method = method;
    request->path = strsep(&target, "?");
    request->query = target ? target : "";
    return true;
}

static bool parse_header(WebRequest *request, char *line)
{
    size_t length = strspn(line, TOKEN_LETTERS);
    if (!length || line[length] != ':')
        return REFUSE(request, WEB_BAD_REQUEST, "header %zu is not NAME: VALUE", request->headers.count + 1);
    if (request->headers.count == WEB_MAX_HEADERS)
        return REFUSE(request, WEB_HEADERS_TOO_LARGE, "the request has more than %d headers", WEB_MAX_HEADERS);
    line[length] = '\0';
    for (size_t i = 0; i < length; i++)
        line[i] = g_ascii_tolower(line[i]);
    ARRAY_PUSH(request->headers, (WebHeader){line, g_strstrip(line + length + 1)});
    return true;
}

/* The line ends with its line feed. */
static bool is_clean(const uint8_t *line, size_t size)
{
    for (size_t i = 0; i + 1 < size; i++)
        if (line[i] < ' ' && line[i] != '\t' && !(line[i] == '\r' && i + 2 == size))
            return false;
    return true;
}

static bool parse_head(WebRequest *request)
{
    request->head.at[request->head.count - 1] = '\0';
    char *rest = (char *)request->head.at;
    if (!parse_request_line(request, cut_line(&rest)))
        return false;
    for (char *line; *(line = cut_line(&rest));)
        if (!parse_header(request, line))
            return false;
    size_t hosts = count_headers(request, "host");
    if (hosts > 1 || (!hosts && !request->is_version_1_0))
        return REFUSE(request, WEB_BAD_REQUEST, "the request must have one Host header");
    request->keeps_alive = request->is_version_1_0 ? web_header_has(request, "connection", "keep-alive")
                                                   : !web_header_has(request, "connection", "close");
    request->expects_continue = !request->is_version_1_0 && web_header_has(request, "expect", "100-continue");
    return true;
}

/* Appends the bytes up to the first line feed, and returns how many they are. */
static size_t take_line(Wire *lines, const uint8_t *bytes, size_t size)
{
    const uint8_t *end = memchr(bytes, '\n', size);
    size_t taken = end ? (size_t)(end - bytes) + 1 : size;
    wire_append(lines, bytes, taken);
    return taken;
}

static bool is_blank(const uint8_t *line, size_t size)
{
    return size == 1 || (size == 2 && *line == '\r');
}

static size_t read_head(WebRequest *request, const uint8_t *bytes, size_t size)
{
    Wire *head = &request->head;
    size_t taken = take_line(head, bytes, size), length = head->count - request->line_start;
    const uint8_t *line = head->at + request->line_start;
    if (!request->line_start && *line < ' ' && *line != '\r' && *line != '\n')
        web_request_fail(request, WEB_BAD_REQUEST, "the request is not HTTP; this port does not speak TLS");
    else if (head->count > WEB_MAX_HEAD_BYTES)
        web_request_fail(request, WEB_HEADERS_TOO_LARGE, "the URL and the headers take more than %d bytes",
                         WEB_MAX_HEAD_BYTES);
    else if (line[length - 1] != '\n')
        return taken;
    else if (!is_clean(line, length))
        web_request_fail(request, WEB_BAD_REQUEST, "the URL or a header holds a control character");
    else if (!is_blank(line, length))
        request->line_start = head->count;
    else if (!request->line_start)
        head->count = 0; /* some clients end a body with a line end that they do not count */
    else if (parse_head(request))
        request->stage = AWAITING_LIMIT;
    return taken;
}

static void expect_bytes(WebRequest *request, uint64_t count, RequestStage stage)
{
    request->remaining = count;
    request->stage = stage;
    if (count > request->body_limit - request->body.count)
        web_request_fail(request, WEB_CONTENT_TOO_LARGE, "the request's body is more than %zu bytes",
                         request->body_limit);
}

void web_request_limit_body(WebRequest *request, size_t most)
{
    const char *length = web_header(request, "content-length"), *coding = web_header(request, "transfer-encoding");
    request->body_limit = most;
    if (count_headers(request, "content-length") + count_headers(request, "transfer-encoding") > 1)
        web_request_fail(request, WEB_BAD_REQUEST, "the request may have one Content-Length or one Transfer-Encoding");
    else if (coding && (request->is_version_1_0 || g_ascii_strcasecmp(coding, "chunked") != 0))
        web_request_fail(request, WEB_NOT_IMPLEMENTED, "the only Transfer-Encoding is HTTP/1.1's chunked");
    else if (coding)
        request->stage = READING_CHUNK_SIZE;
    else if (length && (!*length || length[strspn(length, G_CSET_DIGITS)]))
        web_request_fail(request, WEB_BAD_REQUEST, "the Content-Length is not a number");
    else if (length && length[strspn(length, "0")])
        expect_bytes(request, g_ascii_strtoull(length, NULL, 10), READING_BODY);
    else
        request->stage = REQUEST_IS_READ;
}

static size_t read_content(WebRequest *request, const uint8_t *bytes, size_t size)
{
    size_t taken = MIN(size, request->remaining);
    wire_append(&request->body, bytes, taken);
    request->remaining -= taken;
    if (!request->remaining)
        request->stage = request->stage == READING_BODY ? REQUEST_IS_READ : READING_CHUNK_END;
    return taken;
}

/* The line has lost its end. Extensions and trailers are ignored. */
static bool parse_chunk_line(WebRequest *request, const char *line)
{
    if (request->stage == READING_TRAILER) {
        request->stage = *line ? READING_TRAILER : REQUEST_IS_READ;
        return true;
    }
    if (request->stage == READING_CHUNK_END) {
        request->stage = READING_CHUNK_SIZE;
        return !*line;
    }
    size_t digits = strspn(line, G_CSET_DIGITS "abcdefABCDEF");
    char next = line[digits + strspn(line + digits, " \t")];
    if (!digits || (next && next != ';'))
        return false;
    uint64_t count = g_ascii_strtoull(line, NULL, 16);
    expect_bytes(request, count, count ? READING_CHUNK : READING_TRAILER);
    return true;
}

static size_t read_chunk_line(WebRequest *request, const uint8_t *bytes, size_t size)
{
    Wire *line = &request->line;
    size_t taken = take_line(line, bytes, size), length = line->count;
    if (length <= MAX_CHUNK_LINE_BYTES && line->at[length - 1] != '\n')
        return taken;
    line->count = 0;
    bool is_sound =
        length >= 2 && length <= MAX_CHUNK_LINE_BYTES && line->at[length - 2] == '\r' && is_clean(line->at, length);
    if (is_sound)
        line->at[length - 2] = '\0';
    if (!is_sound || !parse_chunk_line(request, (const char *)line->at))
        web_request_fail(request, WEB_BAD_REQUEST, "the body's chunks are malformed after %zu bytes",
                         request->body.count);
    return taken;
}

size_t web_request_read(WebRequest *request, const uint8_t *bytes, size_t size)
{
    size_t taken = 0;
    while (taken < size && request->stage != AWAITING_LIMIT && request->stage != REQUEST_IS_READ) {
        if (request->stage == READING_HEAD)
            taken += read_head(request, bytes + taken, size - taken);
        else if (request->stage == READING_BODY || request->stage == READING_CHUNK)
            taken += read_content(request, bytes + taken, size - taken);
        else
            taken += read_chunk_line(request, bytes + taken, size - taken);
    }
    return taken;
}

void web_request_reset(WebRequest *request)
{
    ARRAY_FREE(request->body);
    ARRAY_FREE(request->line);
    request->headers.count = request->head.count = 0;
    *request = (WebRequest){.headers = request->headers, .head = request->head};
}

void web_request_fini(WebRequest *request)
{
    ARRAY_FREE(request->headers);
    ARRAY_FREE(request->head);
    web_request_reset(request);
}
