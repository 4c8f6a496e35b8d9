/* Puts responses in a connection's output. The thread that responds also sends, as far as the socket takes it. */
#include <time.h>

#include "common/json/numbers.h"
#include "common/web/connection.h"

static const size_t UNKNOWN_LENGTH = SIZE_MAX;

static const char *reason_for(WebStatus status)
{
    static const char *const reasons[] = {
        [200] = "OK",
        [204] = "No Content",
        [400] = "Bad Request",
        [401] = "Unauthorized",
        [403] = "Forbidden",
        [404] = "Not Found",
        [405] = "Method Not Allowed",
        [408] = "Request Timeout",
        [409] = "Conflict",
        [413] = "Content Too Large",
        [415] = "Unsupported Media Type",
        [429] = "Too Many Requests",
        [431] = "Request Header Fields Too Large",
        [499] = "Client Closed Request",
        [500] = "Internal Server Error",
        [501] = "Not Implemented",
        [503] = "Service Unavailable",
        [504] = "Gateway Timeout",
        [505] = "HTTP Version Not Supported",
    };
    return status < G_N_ELEMENTS(reasons) && reasons[status] ? reasons[status] : "";
}

/* No program here sets a locale, so the names are English. */
static const char *date_header(void)
{
    static _Thread_local char header[sizeof "Date: Wed, 30 Oct 2024 08:00:00 GMT\r\n"];
    static _Thread_local time_t written;
    time_t now = time(NULL);
    struct tm parts;
    if (now != written && strftime(header, sizeof header, "Date: %a, %d %b %Y %T GMT\r\n", gmtime_r(&now, &parts)))
        written = now;
    return header;
}

static void add(WebConnection *connection, const char *text)
{
    wire_append_text(&connection->output, text);
}

static void add_number(WebConnection *connection, const char *before, size_t number, const char *after)
{
    char digits[MAX_NUMBER_BYTES];
    *put_unsigned(digits, number) = '\0';
    add(connection, before);
    add(connection, digits);
    add(connection, after);
}

static bool may_stay_open(const WebConnection *connection)
{
    const WebServer *server = connection->server;
    double age = server->options.max_connection_age * G_USEC_PER_SEC;
    return connection->request.keeps_alive && server->keeps_connections && !server->is_closing &&
           (age == 0 || (double)(g_get_monotonic_time() - connection->opened) < age);
}

static void add_head(WebConnection *connection, WebHead head, size_t length)
{
    bool is_old = connection->request.is_version_1_0;
    connection->is_last_response = !may_stay_open(connection) || (is_old && length == UNKNOWN_LENGTH);
    add_number(connection, "HTTP/1.1 ", head.status, " ");
    add(connection, reason_for(head.status));
    add(connection, "\r\n");
    add(connection, date_header());
    if (head.type) {
        add(connection, "Content-Type: ");
        add(connection, head.type);
        add(connection, "\r\nX-Content-Type-Options: nosniff\r\n");
    }
    if (head.type && length != UNKNOWN_LENGTH)
        add_number(connection, "Content-Length: ", length, "\r\n");
    if (length == UNKNOWN_LENGTH && !is_old)
        add(connection, "Transfer-Encoding: chunked\r\n");
    if (connection->is_last_response || is_old)
        add(connection, connection->is_last_response ? "Connection: close\r\n" : "Connection: keep-alive\r\n");
    add(connection, head.headers);
    add(connection, "\r\n");
}

static void add_piece(WebConnection *connection, const void *bytes, size_t size)
{
    bool is_chunk = size && !connection->request.is_version_1_0;
    if (is_chunk) {
        char line[sizeof "ffffffffffffffff\r\n"];
        g_snprintf(line, sizeof line, "%zx\r\n", size);
        add(connection, line);
    }
    wire_append(&connection->output, bytes, size);
    if (is_chunk)
        add(connection, "\r\n");
}

void web_respond(WebConnection *connection, WebHead head, const void *body, size_t size)
{
    g_mutex_lock(&connection->lock);
    add_head(connection, head, size);
    if (g_strcmp0(connection->request.method, "HEAD") != 0)
        wire_append(&connection->output, body, size);
    connection_end_response(connection);
    g_mutex_unlock(&connection->lock);
}

void web_begin(WebConnection *connection, WebHead head)
{
    g_mutex_lock(&connection->lock);
    add_head(connection, head, UNKNOWN_LENGTH);
    g_mutex_unlock(&connection->lock);
}

void web_write(WebConnection *connection, const void *bytes, size_t size, WebThen *then, void *argument)
{
    g_mutex_lock(&connection->lock);
    add_piece(connection, bytes, size);
    connection->then = then;
    connection->argument = argument;
    connection_flush(connection);
    connection_poke(connection);
    g_mutex_unlock(&connection->lock);
}

void web_end(WebConnection *connection, const void *bytes, size_t size)
{
    g_mutex_lock(&connection->lock);
    add_piece(connection, bytes, size);
    if (!connection->request.is_version_1_0)
        add(connection, "0\r\n\r\n");
    connection_end_response(connection);
    g_mutex_unlock(&connection->lock);
}

void web_watch(WebConnection *connection, atomic_bool *has_left, bool waits_for_proof)
{
    g_mutex_lock(&connection->lock);
    connection->has_left = has_left;
    connection->waits_for_proof = waits_for_proof;
    connection_note_leaving(connection);
    g_mutex_unlock(&connection->lock);
}
