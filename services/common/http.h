/* HTTP requests through libcurl, with time-outs, and retries with backoff. Bodies stream from and to
 * files. Threads may share a client, which keeps its connections open between requests. */
#pragma once

#include <glib.h>

#include "base/error.h"

typedef struct HttpClient HttpClient;

typedef struct {
    int attempts;      /* at least 1 */
    int stall_seconds; /* an attempt ends when connecting takes this long, or the transfer all but stops for it */
} HttpPatience;

/* Bytes in memory, or if they are NULL, a range of an open file. */
typedef struct {
    const void *bytes;
    int file;
    uint64_t offset, size;
} HttpBody;

/* Signs a request with AWS Signature Version 4. */
typedef struct {
    const char *region, *key_id, *secret;
} HttpSigner;

typedef struct {
    const char *method, *url;
    const char *const *headers; /* ends with NULL; may be NULL */
    HttpBody body;
    const HttpSigner *signer; /* may be NULL */
    bool follows_redirects;
    const int *reply_file; /* if set, a successful reply's body replaces this file's content */
    uint64_t most_bytes;   /* of a successful reply's body */
} HttpRequest;

typedef struct {
    long status;
    GString *body; /* unless it went to reply_file */
    char *etag;    /* may be NULL */
    uint64_t content_length;
} HttpReply;

HttpClient *http_client_new(HttpPatience patience);
void http_client_free(HttpClient *client);

/* Makes requests that are under way, and all later ones, fail within about a second. */
void http_client_cancel(HttpClient *client);

/* True if a reply came, whatever its status. Broken transfers and the statuses 408, 429 and 5xx are tried
 * again first. Messages leave out the URL, which may hold a secret. */
bool http_send(HttpClient *client, const HttpRequest *request, HttpReply *reply, Error *error);

void http_reply_fini(HttpReply *reply);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(HttpReply, http_reply_fini)

static inline bool http_succeeded(const HttpReply *reply)
{
    return reply->status / 100 == 2;
}
