/* Places as they are typed on the command line. */
#pragma once

#include "ultra/ultra.h"

#define PLACE_FORMS "a stop's name, LAT,LON or stop:ID"

/* Exits with a usage error. A name gives a place with an empty stop_id, for resolve_name to fill in. */
UltraPlace parse_place(const char *flag, const char *text);

/* The same for PLACE[@MINUTES]. `place_text` gets the part before the stay, which lasts as long as the process. */
UltraVia parse_via(const char *flag, const char *text, const char **place_text);
