/* The inside of a web server, for the files of this folder.
 *
 * A connection's memory is used again but not freed while the server runs, so an event may come late: it names the
 * connection's generation. Each connection has a lock, which is never held while a request is served. */
#pragma once

#include "common/web/server.h"
#include "common/web/socket.h"

enum { MAX_WEB_CONNECTIONS = 4096, INPUT_BYTES = 16 << 10 };

typedef enum {
    CLOSED,
    READING,
    SERVING,   /* whoever serves the request has not ended the response */
    FLUSHING,  /* the client has not taken all of it */
    LINGERING, /* to close with bytes unread would reset the connection, and could lose the response */
} ConnectionStage;

struct WebConnection {
    WebServer *server;
    uint32_t index, generation;
    GMutex lock;
    ConnectionStage stage;
    Socket socket;
    int64_t opened, due; /* monotonic microseconds; `due` is 0 while nothing is expected of the client */
    bool has_begun;      /* its request */
    bool may_read, has_hung_up, is_broken, is_last_response;
    WebRequest request;
    Wire output;
    size_t sent;
    atomic_bool *has_left; /* and the next, as web_watch got them */
    bool waits_for_proof;
    WebThen *then;
    void *argument;
    size_t input_start, input_end;
    uint8_t input[INPUT_BYTES];
};

struct WebServer {
    WebOptions options;
    int events, timer, stop;
    GMutex lock; /* comes before a connection's, and guards the next four */
    int listener;
    SSL_CTX *tls;
    char *tls_stamp;
    int64_t tls_checked;
    WebConnection *connections[MAX_WEB_CONNECTIONS];
    atomic_size_t count, open;
    size_t most;
    GAsyncQueue *closed;
    ARRAY(GThread *) threads;
    atomic_bool keeps_connections, is_closing;
};

void connection_open(WebConnection *connection, Socket socket);

/* Does what the events of epoll allow, which may be to serve a request. */
void connection_advance(WebConnection *connection, uint32_t generation, uint32_t events);

/* The rest need the connection's lock. */

/* Sends what the client will take. */
void connection_flush(WebConnection *connection);

/* Tells whoever watches, if the client has left. */
void connection_note_leaving(WebConnection *connection);

/* Has one of the server's threads look at it again. */
void connection_poke(WebConnection *connection);

/* After the last of a response was put in `output`. */
void connection_end_response(WebConnection *connection);

/* For a client that is late. One whose request has begun is told so. */
void connection_time_out(WebConnection *connection);

/* Gives the client up, at once or when its response ends. */
void connection_drop(WebConnection *connection);
