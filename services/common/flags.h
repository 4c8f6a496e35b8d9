/* The command line of all three programs: commands, flags, --help, --version and exit codes.
 *
 * A flag --some-flag that is not given is read from the variable ULTRA_SOME_FLAG. Its default is
 * whatever its target holds beforehand, and --help shows it.
 *
 *     const char *store = NULL;
 *     int days = 14;
 *     const Flag flags[] = {
 *         {"store", "STORE", "where snapshots are kept", .text = &store, .required = true},
 *         {"days", "N", "how many dates to cover", .integer = &days, .min = 1, .max = 400},
 *         {0},
 *     };
 *     flags_parse(&(Usage){.summary = "Builds a snapshot.", .flags = flags}, argc, argv);
 */
#pragma once

#include <stdnoreturn.h>

#include "base/error.h"

enum { EXIT_USAGE = 2 }; /* next to EXIT_SUCCESS and EXIT_FAILURE */
enum { MAX_FLAG_VALUES = 256 };

/* The values of a flag that may be repeated. In the environment, commas separate them. */
typedef struct {
    const char *at[MAX_FLAG_VALUES];
    size_t count;
} FlagList;

typedef struct {
    const char *name;       /* without the dashes; NULL ends a table */
    const char *value_name; /* such as "FILE"; NULL for a switch */
    const char *help;
    /* Exactly one target is set. Texts last as long as the process. */
    bool *on;
    const char **text;
    FlagList *list;
    int *integer;
    double *number;
    double min, max; /* of an integer or a number */
    bool required;
} Flag;

typedef struct {
    const char *summary;
    const Flag *flags;
    const char *operand_names; /* such as "A B"; NULL if the command takes flags only */
    const char **operands;     /* gets exactly operand_count words */
    size_t operand_count;
} Usage;

typedef struct {
    const char *name; /* NULL ends a table */
    const char *summary;
    int (*run)(int argc, char **argv); /* argv[0] is the command's name; returns the exit code */
} Command;

/* The whole of main for a program with commands. Fails if the command's output could not be written. */
int commands_run(const char *summary, const Command *commands, int argc, char **argv);

/* Fills in the targets. Exits with 0 after --help or --version, and with EXIT_USAGE on a mistake.
 * It adds --log-format and --log-level to every command, and applies them. */
void flags_parse(const Usage *usage, int argc, char **argv);

/* Whether flags_parse found the flag on the command line, and not just in a variable. */
bool flag_was_typed(const char *name);

/* Says what is wrong with the command line, points to --help, and exits with EXIT_USAGE. */
noreturn void usage_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Logs the error and returns EXIT_FAILURE, for `return command_failed(&error)`. */
int command_failed(const Error *error);
