/* HTTP requests through libcurl, with time-outs, and retries with backoff. Bodies stream from and to
 * files. Threads may share a client, which keeps its connections open between requests. */
#pragma once

#include <glib.h>

#include "base/error.h"

typedef struct HttpClient HttpClient;

typedef struct {
    int attempts;      /* at least 1 */
    int stall_seconds; /* an attempt ends when connecting takes this long, or the transfer all but stops for it */
    int longest_wait_seconds; /* a longer Retry-After ends the attempts */
} HttpPatience;

/* Bytes in memory, or if they are NULL, a range of an open file. */
typedef struct {
    const void *bytes;
    int file;
    uint64_t offset, size;
} HttpBody;

/* Signs a request with AWS Signature Version 4. */
typedef struct {
    const char *service, *region, *key_id, *secret;
} HttpSigner;

typedef struct {
    long status;
    GString *body;       /* unless it went to reply_file; of an error, only the start */
    GHashTable *headers; /* see http_header */
    char *location;      /* of a redirect, as a whole URL; or NULL */
    uint64_t content_length;
    int64_t retry_after; /* seconds; 0 if none was asked for */
    bool is_undecodable; /* the transfer failed on its Content-Encoding */
} HttpReply;

typedef struct {
    const char *method, *url;
    const char *const *headers; /* ends with NULL; may be NULL */
    HttpBody body;
    const HttpSigner *signer; /* may be NULL */
    const char *authorities;  /* a file of certificates to trust; NULL for the system's */
    bool avoids_proxies;
    bool decodes;                                 /* offers compression, and undoes the reply's Content-Encoding */
    int stall_seconds;                            /* if more than the client's */
    const int *reply_file;                        /* if set, a successful reply's body replaces this file's content */
    uint64_t most_bytes;                          /* of a successful reply's body */
    bool (*is_transient)(const HttpReply *reply); /* more replies to try again after; may be NULL */
} HttpRequest;

HttpClient *http_client_new(HttpPatience patience);
void http_client_free(HttpClient *client);

/* Makes requests that are under way, and all later ones, fail within about a second. */
void http_client_cancel(HttpClient *client);

/* Sleeps. False, and sooner, if the client is cancelled. */
bool http_client_wait(HttpClient *client, int64_t milliseconds);

/* Sleeps for the reply's Retry-After. Fails if that is past the client's patience, or it is cancelled. */
bool http_client_obey(HttpClient *client, const HttpReply *reply, Error *error);

/* True if a reply came, whatever its status. Broken transfers and the statuses 408, 429 and 5xx are tried
 * again first. Redirects are not followed. Messages leave out the URL and the headers, which may hold secrets. */
bool http_send(HttpClient *client, const HttpRequest *request, HttpReply *reply, Error *error);

/* `name` is in lower case. NULL if the reply has no such header, or an empty one. */
const char *http_header(const HttpReply *reply, const char *name);

/* The same for a date, in Unix seconds; 0 if there is none. */
int64_t http_header_time(const HttpReply *reply, const char *name);

void http_reply_fini(HttpReply *reply);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(HttpReply, http_reply_fini)

static inline bool http_succeeded(const HttpReply *reply)
{
    return reply->status / 100 == 2;
}
