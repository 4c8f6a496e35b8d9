/* The command may hang, and every thread that needs credentials waits for it, so nothing here blocks. */
#include <glib-unix.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/store/aws/providers.h"
#include "common/store/backend.h"

enum { DEFAULT_PROCESS_SECONDS = 60, NAP_MS = 10 };

/* A server blocks the signals that stop it, and a child would inherit that. */
static void unblock_signals(G_GNUC_UNUSED void *context)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

static bool read_available(int pipe, GString *output, Error *error)
{
    char bytes[4096];
    for (ssize_t count; output->len <= MOST_CREDENTIALS_BYTES && (count = read(pipe, bytes, sizeof bytes)) > 0;)
        g_string_append_len(output, bytes, count);
    return output->len <= MOST_CREDENTIALS_BYTES ||
           FAIL(error, ULTRA_IO, "it printed more than %d bytes", MOST_CREDENTIALS_BYTES);
}

/* Waits for the child and not for the pipe's end, which an agent that it has started may hold open. */
static bool collect(Asker asker, GPid child, int pipe, int seconds, GString *output)
{
    int64_t deadline = g_get_monotonic_time() + (int64_t)seconds * G_USEC_PER_SEC;
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        bool goes_on = read_available(pipe, output, asker.error) &&
                       (g_get_monotonic_time() < deadline ||
                        FAIL(asker.error, ULTRA_IO, "it did not end in %d s (ULTRA_S3_PROCESS_TIMEOUT)", seconds)) &&
                       (http_client_wait(asker.http, NAP_MS) || FAIL(asker.error, ULTRA_CANCELLED, "it was cancelled"));
        if (!goes_on) {
            kill(child, SIGKILL);
            waitpid(child, NULL, 0);
            return false;
        }
    }
    g_autoptr(GError) cause = NULL;
    return g_spawn_check_wait_status(status, &cause) ? read_available(pipe, output, asker.error)
                                                     : FAIL(asker.error, ULTRA_IO, "%s", cause->message);
}

bool run_process(Asker asker, const char *command, GString *output)
{
    int seconds = DEFAULT_PROCESS_SECONDS;
    if (!setting_from_environment("ULTRA_S3_PROCESS_TIMEOUT", 1, 3600, &seconds, asker.error))
        return false;
    g_auto(GStrv) words = NULL;
    if (!g_shell_parse_argv(command, NULL, &words, NULL))
        return FAIL(asker.error, ULTRA_IO, "its quotes do not match");
    g_autoptr(GError) cause = NULL;
    GPid child;
    int pipe;
    if (!g_spawn_async_with_pipes(NULL, words, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD, unblock_signals,
                                  NULL, &child, NULL, &pipe, NULL, &cause))
        return FAIL(asker.error, ULTRA_IO, "%s", cause->message);
    g_unix_set_fd_nonblocking(pipe, TRUE, NULL);
    bool ok = collect(asker, child, pipe, seconds, output);
    close(pipe);
    return ok;
}
