/* What the map's server does with a request before the API sees it. */
#pragma once

#include "common/web/server.h"
#include "ctl/map/site.h"

/* Serves the site's files, and refuses what does not come from its page. False for a call that may go on. */
bool door_respond(const Site *site, WebConnection *connection, const WebRequest *request);
