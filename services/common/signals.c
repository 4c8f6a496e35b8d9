/* The signals are blocked in every thread and fetched with sigtimedwait, so no handler runs. */
#include "common/signals.h"

#include <errno.h>
#include <math.h>
#include <signal.h>

static sigset_t stop_signals(void)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGTERM);
    sigaddset(&set, SIGINT);
    return set;
}

void signals_hold(void)
{
    sigset_t set = stop_signals();
    pthread_sigmask(SIG_BLOCK, &set, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

bool signals_wait(double seconds)
{
    sigset_t set = stop_signals();
    struct timespec timeout = {0};
    if (isfinite(seconds))
        timeout = (struct timespec){(time_t)seconds, (long)(fmod(seconds, 1) * 1e9)};
    int taken;
    do
        taken = sigtimedwait(&set, NULL, isfinite(seconds) ? &timeout : NULL);
    while (taken < 0 && errno == EINTR);
    return taken > 0;
}
