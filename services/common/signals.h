/* SIGTERM and SIGINT, taken by the main thread of a service. */
#pragma once

#include <stdbool.h>

/* Holds both signals back for signals_wait, and ignores SIGPIPE. Call it before any thread starts. */
void signals_hold(void);

/* True once a signal has come; false after `seconds` with none. INFINITY waits for ever. */
bool signals_wait(double seconds);
