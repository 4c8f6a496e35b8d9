/* RouterService's requests, checked and put in libultra's terms. */
#pragma once

#include "base/error.h"
#include "ultra/v1/router.pb-c.h"

#define ROUTE_PATH "/ultra.v1.RouterService/Route"
#define DESCRIBE_PATH "/ultra.v1.RouterService/Describe"

/* The request points into the message. An error names the field. */
bool request_read(const Ultra__V1__RouteRequest *message, UltraRequest *request, Error *error);

/* A message and all that it points to, so it must not be copied. */
typedef struct {
    Ultra__V1__RouteRequest message;
    Ultra__V1__Place places[2];
    Ultra__V1__Position positions[2];
    Google__Protobuf__Timestamp time;
} RouteMessage;

/* The message points into the request's texts. `region` may be NULL. */
void request_write(RouteMessage *out, const UltraRequest *request, const char *region);
