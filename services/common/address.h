/* HOST:PORT, as the flags that name a listener take it. */
#pragma once

#include "base/error.h"

typedef struct {
    char host[256]; /* an IPv6 address keeps its brackets; ":PORT" gives 0.0.0.0 */
    int port;       /* 0 for any free one */
} Address;

bool address_parse(const char *text, Address *address, Error *error);

/* Returns a listening socket that does not block, or -1. Sets the port to the one that was bound. */
int address_listen(Address *address, Error *error);
