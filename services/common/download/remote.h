/* A URL, with the headers that go with it. Both may hold secrets, so no message shows either. */
#pragma once

#include "common/http.h"

typedef struct {
    char *url;
    GPtrArray *headers; /* of "Name: value" */
} Remote;

static inline bool is_url(const char *text)
{
    return g_ascii_strncasecmp(text, "http://", strlen("http://")) == 0 ||
           g_ascii_strncasecmp(text, "https://", strlen("https://")) == 0;
}

/* Both put the environment's value for each ${NAME}. Call remote_fini also on failure. */
bool remote_init(Remote *remote, const char *url, Error *error);
bool remote_add_header(Remote *remote, const char *header, Error *error);
void remote_fini(Remote *remote);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Remote, remote_fini)

/* Only to the same scheme, host and port, or from a host's usual port for HTTP to its usual one for HTTPS. */
bool redirect_keeps_headers(const char *from, const char *to);

/* Sends `request` as a GET and follows redirects. `*path` is set to the path that replied; free it with g_free. */
bool remote_get(const Remote *remote, HttpClient *http, HttpRequest request, HttpReply *reply, char **path,
                Error *error);
