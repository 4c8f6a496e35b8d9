/* The life of a connection. Events are edges, so whoever leaves work undone pokes the connection. */
#include "common/web/connection.h"

#include <sys/epoll.h>
#include <sys/socket.h>

enum {
    /* An idle client, or one that reads nothing, gets this many times a request's timeout. By default that outlasts the
     * minute for which load balancers keep a connection. */
    PATIENCE = 8,
    READS_PER_TURN = 16,
    KEPT_OUTPUT_BYTES = 64 << 10,
    LEAVING = EPOLLRDHUP | EPOLLHUP | EPOLLERR,
};

static void wait_for_client(WebConnection *connection, int timeouts)
{
    connection->due =
        g_get_monotonic_time() + (int64_t)(connection->server->options.timeout * timeouts * G_USEC_PER_SEC);
}

static void ask_for_events(WebConnection *connection, int operation)
{
    struct epoll_event event = {EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLET,
                                {.u64 = (uint64_t)connection->generation << 32 | connection->index}};
    epoll_ctl(connection->server->events, operation, connection->socket.fd, &event);
}

void connection_poke(WebConnection *connection)
{
    ask_for_events(connection, EPOLL_CTL_MOD);
}

void connection_open(WebConnection *connection, Socket socket)
{
    g_mutex_lock(&connection->lock);
    connection->server->open++;
    connection->stage = READING;
    connection->socket = socket;
    connection->opened = g_get_monotonic_time();
    wait_for_client(connection, 1);
    ask_for_events(connection, EPOLL_CTL_ADD);
    g_mutex_unlock(&connection->lock);
}

static void close_now(WebConnection *connection)
{
    socket_close(&connection->socket);
    web_request_fini(&connection->request);
    ARRAY_FREE(connection->output);
    connection->stage = CLOSED;
    connection->generation++;
    connection->due = 0;
    connection->sent = connection->input_start = connection->input_end = 0;
    connection->has_begun = connection->may_read = connection->has_hung_up = connection->is_broken = false;
    g_async_queue_push_front(connection->server->closed, connection);
    connection->server->open--;
}

void connection_note_leaving(WebConnection *connection)
{
    if (connection->has_left && (connection->is_broken || (connection->has_hung_up && !connection->waits_for_proof)))
        *connection->has_left = true;
}

void connection_drop(WebConnection *connection)
{
    if (connection->stage == SERVING) {
        connection->is_broken = true;
        connection->due = 0;
        connection_note_leaving(connection);
        shutdown(connection->socket.fd, SHUT_RDWR); /* which is an event */
    } else if (connection->stage != CLOSED) {
        close_now(connection);
    }
}

void connection_time_out(WebConnection *connection)
{
    if (connection->stage != READING || !connection->has_begun || connection->request.fault) {
        connection_drop(connection);
        return;
    }
    web_request_fail(&connection->request, WEB_REQUEST_TIMEOUT, "the request did not arrive whole within %g s",
                     connection->server->options.timeout);
    wait_for_client(connection, 1);
    connection_poke(connection);
}

void connection_flush(WebConnection *connection)
{
    Wire *output = &connection->output;
    while (connection->sent < output->count && !connection->is_broken) {
        ssize_t count =
            socket_write(&connection->socket, output->at + connection->sent, output->count - connection->sent);
        if (count == SOCKET_WOULD_BLOCK)
            break;
        connection->is_broken = count == SOCKET_HAS_ENDED;
        connection->sent += (size_t)MAX(count, 0);
        if (connection->stage != READING)
            connection->due = 0;
    }
    if (connection->sent == output->count || connection->is_broken)
        connection->sent = output->count = 0;
    if (!connection->due && (output->count || connection->then))
        wait_for_client(connection, PATIENCE);
}

/* Whether there is input. If the client has closed its side, the connection is broken. */
static bool fill(WebConnection *connection)
{
    if (connection->input_start < connection->input_end)
        return true;
    if (!connection->may_read)
        return false;
    ssize_t count = socket_read(&connection->socket, connection->input, INPUT_BYTES);
    connection->is_broken |= count == SOCKET_HAS_ENDED;
    connection->input_start = 0;
    connection->input_end = (size_t)MAX(count, 0);
    /* A short read has emptied a plain socket, which saves a call to find that out. */
    connection->may_read = count > 0 && (count == INPUT_BYTES || connection->socket.tls || connection->has_hung_up);
    return count > 0;
}

static void take_input(WebConnection *connection)
{
    const WebOptions *options = &connection->server->options;
    WebRequest *request = &connection->request;
    connection->input_start += web_request_read(request, connection->input + connection->input_start,
                                                connection->input_end - connection->input_start);
    if (!connection->has_begun && request->head.count) {
        connection->has_begun = true;
        wait_for_client(connection, 1);
    }
    if (request->stage != AWAITING_LIMIT)
        return;
    web_request_limit_body(request, options->body_limit(request, options->context));
    if (request->expects_continue && request->stage != REQUEST_IS_READ) {
        wire_append_text(&connection->output, "HTTP/1.1 100 Continue\r\n\r\n");
        connection_flush(connection);
    }
}

/* Whether a request is ready to be served. */
static bool read_request(WebConnection *connection)
{
    WebRequest *request = &connection->request;
    for (int reads = 0; request->stage != REQUEST_IS_READ && fill(connection); reads++) {
        if (reads == READS_PER_TURN) {
            connection_poke(connection);
            return false;
        }
        take_input(connection);
    }
    if (connection->is_broken && connection->has_begun && request->stage != REQUEST_IS_READ) {
        connection->is_broken = false; /* the client may still be reading */
        web_request_fail(request, WEB_BAD_REQUEST, "the request ended before it was whole");
    }
    if (request->stage == REQUEST_IS_READ) {
        connection->stage = SERVING;
        connection->due = 0;
        return true;
    }
    if (connection->is_broken)
        close_now(connection);
    return false;
}

static void linger(WebConnection *connection)
{
    int reads = 0;
    for (; reads < READS_PER_TURN && fill(connection); reads++)
        connection->input_start = connection->input_end;
    if (connection->is_broken)
        close_now(connection);
    else if (reads == READS_PER_TURN)
        connection_poke(connection);
}

static void after_response(WebConnection *connection)
{
    web_request_reset(&connection->request);
    if (connection->output.capacity > KEPT_OUTPUT_BYTES)
        ARRAY_FREE(connection->output);
    connection->has_begun = false;
    connection->stage = connection->is_last_response ? LINGERING : READING;
    wait_for_client(connection, connection->is_last_response ? 1 : PATIENCE);
    if (connection->is_last_response) {
        socket_end_writing(&connection->socket);
        linger(connection);
    } else if (!connection->is_broken && fill(connection)) {
        connection_poke(connection);
    } else if (connection->is_broken) {
        close_now(connection);
    }
}

void connection_end_response(WebConnection *connection)
{
    connection->stage = FLUSHING;
    connection->has_left = NULL;
    connection_flush(connection);
    if (!connection->output.count)
        after_response(connection);
}

void connection_advance(WebConnection *connection, uint32_t generation, uint32_t events)
{
    g_mutex_lock(&connection->lock);
    ConnectionStage stage = connection->generation == generation ? connection->stage : CLOSED;
    if (stage != CLOSED) {
        connection->has_hung_up |= (events & LEAVING) != 0;
        /* TLS may have had to write in order to read. */
        connection->may_read |= (events & (EPOLLIN | LEAVING)) || connection->socket.tls;
        connection_flush(connection);
    }
    if (stage == SERVING)
        connection_note_leaving(connection);
    if (stage == FLUSHING && !connection->output.count)
        after_response(connection);
    if (stage == LINGERING)
        linger(connection);
    bool has_request = stage == READING && read_request(connection), is_sent = !connection->is_broken;
    WebThen *then = stage == SERVING && !connection->output.count ? connection->then : NULL;
    void *argument = connection->argument;
    if (then) {
        connection->then = NULL;
        connection->due = 0;
    }
    g_mutex_unlock(&connection->lock);

    const WebOptions *options = &connection->server->options;
    if (has_request)
        options->serve(connection, &connection->request, options->context);
    if (then)
        then(argument, is_sent);
}
