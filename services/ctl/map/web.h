/* The map's HTTP server: GET for the site's files, and POST /api/METHOD for the relay. It listens on 127.0.0.1 alone,
 * with a thread for each connection. */
#pragma once

#include "ctl/map/relay.h"
#include "ctl/map/site.h"

typedef struct {
    const Site *site;
    const Answerer *upstream;
    int port;                  /* 0 for any free one, which web_start then puts here */
    struct MHD_Daemon *daemon; /* set by web_start */
} Web;

bool web_start(Web *web, Error *error);
void web_stop(Web *web); /* waits for the calls under way */
