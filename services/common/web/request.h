/* Reads an HTTP/1.1 request from bytes as they come. Whatever two servers could read in two ways is refused. */
#pragma once

#include "base/error.h"
#include "common/rpc/wire.h"

enum { WEB_MAX_HEAD_BYTES = 32 << 10, WEB_MAX_HEADERS = 100 };

typedef enum {
    WEB_OK = 200,
    WEB_NO_CONTENT = 204,
    WEB_BAD_REQUEST = 400,
    WEB_FORBIDDEN = 403,
    WEB_NOT_FOUND = 404,
    WEB_METHOD_NOT_ALLOWED = 405,
    WEB_REQUEST_TIMEOUT = 408,
    WEB_CONTENT_TOO_LARGE = 413,
    WEB_UNSUPPORTED_MEDIA_TYPE = 415,
    WEB_HEADERS_TOO_LARGE = 431,
    WEB_NOT_IMPLEMENTED = 501,
    WEB_UNAVAILABLE = 503,
    WEB_VERSION_NOT_SUPPORTED = 505,
} WebStatus;

typedef struct {
    const char *name; /* in lower case */
    const char *value;
} WebHeader;

typedef enum {
    READING_HEAD,
    AWAITING_LIMIT,
    READING_BODY,
    READING_CHUNK_SIZE,
    READING_CHUNK,
    READING_CHUNK_END,
    READING_TRAILER,
    REQUEST_IS_READ, /* or has a fault */
} RequestStage;

/* Zeroed, it is ready for its first bytes. */
typedef struct {
    RequestStage stage;
    WebStatus fault; /* 0 for none */
    Error why;
    /* From AWAITING_LIMIT on. With a fault they may be NULL. The path is as it was sent, and the query may be empty. */
    const char *method, *path, *query;
    ARRAY(WebHeader) headers;
    bool is_version_1_0, keeps_alive, expects_continue;
    Wire body;
    /* The reader's own. */
    Wire head, line;
    size_t line_start, body_limit, remaining;
} WebRequest;

/* Returns how many bytes it took. It stops at AWAITING_LIMIT and at REQUEST_IS_READ. */
size_t web_request_read(WebRequest *request, const uint8_t *bytes, size_t size);

/* Lets the reader go on from AWAITING_LIMIT. */
void web_request_limit_body(WebRequest *request, size_t most);

void web_request_fail(WebRequest *request, WebStatus fault, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* For the next request of a connection. It keeps a little memory, which web_request_fini frees. */
void web_request_reset(WebRequest *request);
void web_request_fini(WebRequest *request);

/* The first with this name, which is in lower case, or NULL. */
const char *web_header(const WebRequest *request, const char *name);

/* Whether a header's list has this word, in any case, and not with the weight 0. */
bool web_header_has(const WebRequest *request, const char *name, const char *word);
