/* An HTTP/1.1 server that never waits for a client: a request is read whole before it is served, and a response is
 * kept until the client has taken it. libmicrohttpd cannot answer in the middle of an upload, and has no deadline for
 * a whole request.
 *
 * All threads wait on one epoll set, and the one that has read a request serves it. */
#pragma once

#include <stdatomic.h>

#include "common/address.h"
#include "common/rpc/tls.h"
#include "common/web/request.h"

typedef struct WebServer WebServer;
typedef struct WebConnection WebConnection;

typedef struct {
    RpcTls tls;
    int threads;
    double timeout;            /* seconds that a request may take to arrive */
    double max_connection_age; /* seconds until a response closes its connection; 0 for never */
    /* Sees the head alone, and must not block. */
    size_t (*body_limit)(const WebRequest *request, void *context);
    /* Gets each request, also one with a fault, and sees to it that some thread responds. It may block, as long as one
     * of the threads does not. The request lasts until the response has ended. */
    void (*serve)(WebConnection *connection, const WebRequest *request, void *context);
    void *context;
} WebOptions;

/* Sets the address's port to the one that was bound. */
WebServer *web_server_start(const WebOptions *options, Address *address, Error *error);

/* While this is off, each response closes its connection, so that clients look for another server. */
void web_server_keep_connections(WebServer *server, bool keeps);

/* Takes no more connections, cuts off what is still under way at the monotonic time `until`, and waits for whoever
 * serves it. */
void web_server_stop(WebServer *server, int64_t until);

/* Once no thread can still be within one of the functions below. */
void web_server_free(WebServer *server);

size_t web_server_connections(WebServer *server);

typedef struct {
    WebStatus status;
    const char *type;    /* NULL with WEB_NO_CONTENT */
    const char *headers; /* more of them, each ended by CR LF */
} WebHead;

/* A whole response. */
void web_respond(WebConnection *connection, WebHead head, const void *body, size_t size);

/* A response in pieces. `then` runs on one of the server's threads, once the piece is on its way or the client is gone,
 * and only then may another piece or the end follow. */
typedef void WebThen(void *argument, bool is_sent);
void web_begin(WebConnection *connection, WebHead head);
void web_write(WebConnection *connection, const void *bytes, size_t size, WebThen *then, void *argument);
void web_end(WebConnection *connection, const void *bytes, size_t size);

/* Sets the flag if the client leaves before the response has ended. One that only stops sending looks the same, until
 * a write fails: a caller that will write soon can say `waits_for_proof`. */
void web_watch(WebConnection *connection, atomic_bool *has_left, bool waits_for_proof);
