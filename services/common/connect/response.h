/* Sends a call's replies and its status over HTTP, in the form that its request asked for. */
#pragma once

#include "common/connect/errors.h"
#include "common/connect/request.h"
#include "common/gzip.h"

typedef struct {
    WebConnection *connection;
    const ConnectRequest *request;
    GString *headers; /* each ended by CR LF; more are appended */
    bool has_begun;
    GzipStream *gzip;
} ConnectResponse;

/* Each takes a reply in the wire format, and returns false, with nothing sent, if it is not of the method's type. */
bool connect_respond(ConnectResponse *response, const uint8_t *reply, size_t size);
bool connect_send(ConnectResponse *response, const uint8_t *reply, size_t size, WebThen *then, void *argument);

/* Ends a stream, or a call that has failed. */
void connect_end(ConnectResponse *response, grpc_status_code code, const char *message);
