/* Tells browsers which sites' pages may read our responses. */
#pragma once

#include "common/flags.h"
#include "common/web/request.h"

/* It must be "*", or spelled as a browser sends it. */
bool cors_check_origin(const char *origin, Error *error);

bool cors_allows(const FlagList *origins, const WebRequest *request);

/* Appends the headers for a response to this request, which may be a preflight. */
void cors_add_headers(GString *headers, const FlagList *origins, const WebRequest *request);
