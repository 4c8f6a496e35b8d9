/* SIGTERM and SIGINT, taken by the main thread of a service. */
#pragma once

#include <stdbool.h>

/* Holds both signals back for signals_wait, and makes a write to a closed pipe or past a size limit a
 * plain error. Call it before any thread starts. */
void signals_hold(void);

/* True once a signal has come; false after `seconds` with none. INFINITY waits for ever. */
bool signals_wait(double seconds);
