/* Takes connections, runs the threads, and sweeps out clients that are late or hold too much. */
#include <errno.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "common/web/connection.h"

enum { LISTENER = MAX_WEB_CONNECTIONS, TIMER, STOP }; /* events that are no connection's */

enum {
    SWEEP_NANOSECONDS = 250000000,
    STOP_POLL_MICROSECONDS = 5000,
    /* Once slow clients hold this much between them, those that hold more than a little are dropped. */
    MAX_HELD_BYTES = 256 << 20,
    LITTLE_BYTES = 64 << 10,
};

static void follow_tls_files(WebServer *server)
{
    int64_t now = g_get_monotonic_time();
    if (now - server->tls_checked < G_USEC_PER_SEC)
        return;
    server->tls_checked = now;
    g_autofree char *stamp = rpc_tls_stamp(&server->options.tls);
    Error ignored; /* gRPC reads the same files, and logs what is wrong with them */
    SSL_CTX *fresh = g_strcmp0(stamp, server->tls_stamp) != 0 ? rpc_tls_context(&server->options.tls, &ignored) : NULL;
    if (!fresh)
        return;
    SSL_CTX_free(server->tls);
    server->tls = fresh;
    g_free(server->tls_stamp);
    server->tls_stamp = g_steal_pointer(&stamp);
}

static bool is_waiting_for_request(const WebConnection *connection)
{
    return connection->stage == READING || connection->stage == LINGERING;
}

/* So that clients who say nothing cannot keep others out. */
static void drop_oldest_waiting(WebServer *server)
{
    WebConnection *oldest = NULL;
    int64_t opened = INT64_MAX;
    for (size_t i = 0; i < server->count; i++) {
        WebConnection *connection = server->connections[i];
        g_mutex_lock(&connection->lock);
        if (is_waiting_for_request(connection) && connection->opened < opened) {
            oldest = connection;
            opened = connection->opened;
        }
        g_mutex_unlock(&connection->lock);
    }
    if (!oldest)
        return;
    g_mutex_lock(&oldest->lock);
    if (is_waiting_for_request(oldest))
        connection_drop(oldest);
    g_mutex_unlock(&oldest->lock);
}

/* NULL if all that there may be are being served. */
static WebConnection *spare_connection(WebServer *server)
{
    if (server->open >= server->most)
        drop_oldest_waiting(server);
    WebConnection *connection = g_async_queue_try_pop(server->closed);
    if (connection || server->count == server->most)
        return connection;
    connection = g_new0(WebConnection, 1);
    connection->server = server;
    connection->index = (uint32_t)server->count;
    g_mutex_init(&connection->lock);
    server->connections[connection->index] = connection;
    server->count++;
    return connection;
}

/* After a failure, such as for want of descriptors, the next sweep tries again. */
static void accept_all(WebServer *server)
{
    g_mutex_lock(&server->lock);
    for (int fd;
         server->listener >= 0 && (fd = accept4(server->listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC)) >= 0;) {
        if (server->tls)
            follow_tls_files(server);
        WebConnection *connection = spare_connection(server);
        if (connection)
            connection_open(connection, socket_open(fd, server->tls));
        else
            close(fd);
    }
    g_mutex_unlock(&server->lock);
}

static bool is_idle(const WebConnection *connection)
{
    return connection->stage == LINGERING || (connection->stage == READING && !connection->has_begun);
}

static void sweep(WebServer *server)
{
    int64_t now = g_get_monotonic_time();
    size_t held = 0;
    for (size_t i = 0; i < server->count; i++) {
        WebConnection *connection = server->connections[i];
        g_mutex_lock(&connection->lock);
        size_t bytes = connection->due ? connection->request.body.count + connection->output.count : 0;
        held += bytes > LITTLE_BYTES ? bytes : 0;
        if ((bytes > LITTLE_BYTES && held > MAX_HELD_BYTES) || (server->is_closing && is_idle(connection)))
            connection_drop(connection);
        else if (connection->due && connection->due <= now)
            connection_time_out(connection);
        g_mutex_unlock(&connection->lock);
    }
}

static void *poll_events(void *context)
{
    WebServer *server = context;
    for (;;) {
        struct epoll_event event;
        if (epoll_wait(server->events, &event, 1, -1) < 1)
            continue;
        uint32_t index = (uint32_t)event.data.u64;
        uint64_t ticks;
        if (index == STOP)
            return NULL;
        if (index == TIMER && read(server->timer, &ticks, sizeof ticks) > 0)
            sweep(server);
        if (index == TIMER || index == LISTENER)
            accept_all(server);
        else if (index < server->count)
            connection_advance(server->connections[index], (uint32_t)(event.data.u64 >> 32), event.events);
    }
}

/* Half of the descriptors that the process may have, so that gRPC and the store keep theirs. */
static size_t most_connections(void)
{
    struct rlimit limit = {0};
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = MAX(limit.rlim_cur, MIN(limit.rlim_max, 2 * MAX_WEB_CONNECTIONS));
    setrlimit(RLIMIT_NOFILE, &limit);
    return MIN(limit.rlim_cur / 2, MAX_WEB_CONNECTIONS);
}

static bool wait_on(const WebServer *server, int fd, uint32_t events, uint64_t name)
{
    return epoll_ctl(server->events, EPOLL_CTL_ADD, fd, &(struct epoll_event){events, {.u64 = name}}) == 0;
}

static bool set_up(WebServer *server, Address *address, Error *error)
{
    if (server->options.tls.certificate && !(server->tls = rpc_tls_context(&server->options.tls, error)))
        return false;
    server->listener = address_listen(address, error);
    if (server->listener < 0)
        return false;
    const struct timespec gap = {.tv_nsec = SWEEP_NANOSECONDS};
    if (timerfd_settime(server->timer, 0, &(struct itimerspec){gap, gap}, NULL) == 0 &&
        wait_on(server, server->timer, EPOLLIN | EPOLLET, TIMER) && wait_on(server, server->stop, EPOLLIN, STOP) &&
        wait_on(server, server->listener, EPOLLIN | EPOLLET, LISTENER))
        return true;
    close(server->listener);
    return FAIL(error, ULTRA_IO, "cannot serve HTTP: %s", g_strerror(errno));
}

WebServer *web_server_start(const WebOptions *options, Address *address, Error *error)
{
    WebServer *server = g_new0(WebServer, 1);
    server->options = *options;
    server->events = epoll_create1(EPOLL_CLOEXEC);
    server->timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    server->stop = eventfd(0, EFD_CLOEXEC);
    server->most = most_connections();
    server->closed = g_async_queue_new();
    g_mutex_init(&server->lock);
    if (!set_up(server, address, error)) {
        web_server_free(server);
        return NULL;
    }
    for (int i = 0; i < options->threads; i++)
        ARRAY_PUSH(server->threads, g_thread_new("http", poll_events, server));
    return server;
}

void web_server_keep_connections(WebServer *server, bool keeps)
{
    server->keeps_connections = keeps;
}

static void stop_listening(WebServer *server)
{
    g_mutex_lock(&server->lock);
    close(server->listener);
    server->listener = -1;
    g_mutex_unlock(&server->lock);
    server->is_closing = true;
}

static void drop_all(WebServer *server)
{
    for (size_t i = 0; i < server->count; i++) {
        g_mutex_lock(&server->connections[i]->lock);
        connection_drop(server->connections[i]);
        g_mutex_unlock(&server->connections[i]->lock);
    }
}

void web_server_stop(WebServer *server, int64_t until)
{
    stop_listening(server);
    while (server->open) {
        g_usleep(STOP_POLL_MICROSECONDS);
        if (g_get_monotonic_time() < until)
            sweep(server);
        else
            drop_all(server);
    }
    eventfd_write(server->stop, 1);
    for (size_t i = 0; i < server->threads.count; i++)
        g_thread_join(server->threads.at[i]);
}

void web_server_free(WebServer *server)
{
    for (size_t i = 0; i < server->count; i++) {
        g_mutex_clear(&server->connections[i]->lock);
        g_free(server->connections[i]);
    }
    close(server->events);
    close(server->timer);
    close(server->stop);
    SSL_CTX_free(server->tls);
    g_free(server->tls_stamp);
    g_async_queue_unref(server->closed);
    ARRAY_FREE(server->threads);
    g_mutex_clear(&server->lock);
    g_free(server);
}

size_t web_server_connections(WebServer *server)
{
    return server->open;
}
