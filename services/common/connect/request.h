/* Reads a call from an HTTP request, by the Connect protocol. A stream may also be lines of JSON. */
#pragma once

#include "common/json/api.h"
#include "common/web/request.h"

typedef enum { ONE_MESSAGE, JSON_LINES, ENVELOPES } Framing;

enum { ENVELOPE_IS_COMPRESSED = 1, ENVELOPE_ENDS_STREAM = 2, ENVELOPE_HEAD_BYTES = 5 };

typedef struct {
    const uint8_t *bytes;
    size_t size;
    bool is_gzip;
} ConnectMessage;

typedef struct {
    const ApiMethod *method;
    Framing framing; /* of the replies, and of the requests if there may be several */
    bool is_json, is_gzip, accepts_gzip;
    int64_t timeout_ms; /* -1 for none */
    WebStatus fault;    /* 0 for none */
    Error why;
    const uint8_t *rest, *end; /* what has not been taken of the messages */
    uint8_t *own_bytes;
} ConnectRequest;

/* False with a fault, which may be the HTTP request's own. Call connect_request_fini either way. `most` bounds a stream
 * of lines that is compressed as a whole. */
bool connect_request_init(ConnectRequest *request, const ApiMethod *method, const WebRequest *web, size_t most);
void connect_request_fini(ConnectRequest *request);

/* False at the end of a stream. A method that takes none has exactly one message. */
bool connect_request_next(ConnectRequest *request, ConnectMessage *message);
