/* Passes the page's calls on to a query server, in JSON both ways. Any thread may call. */
#pragma once

#include <jansson.h>

#include "ctl/answerer.h"

typedef struct RelayMethod RelayMethod;

/* By a name such as "Route". NULL for any method that the page does not need. */
const RelayMethod *relay_find(const char *name);

/* Asks the server that the flags in `upstream` name. Returns the reply, or NULL. */
json_t *relay_call(const Answerer *upstream, const RelayMethod *method, const GString *request, Error *error);
