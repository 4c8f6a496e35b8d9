/* Reads flags with getopt_long, then the environment, and prints help from the same tables. */
#include "common/flags.h"

#include <errno.h>
#include <getopt.h>
#include <glib.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/log.h"

enum { MAX_FLAGS = 64, OPTION_HELP = 'h', OPTION_VERSION = 256, FIRST_FLAG_OPTION, HELP_COLUMN = 30 };

static const char *command_name;           /* NULL in a program with no commands */
static const char *typed_flags[MAX_FLAGS]; /* names, by their place in the table */

static void print_invocation(FILE *out)
{
    fprintf(out, "%s%s%s", program_invocation_short_name, command_name ? " " : "", command_name ? command_name : "");
}

noreturn void usage_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char message[1024];
    g_vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    log_error("%s", message);
    fputs("Try '", stderr);
    print_invocation(stderr);
    fputs(" --help'.\n", stderr);
    exit(EXIT_USAGE);
}

int command_failed(const Error *error)
{
    log_error("%s", error->message);
    return EXIT_FAILURE;
}

static noreturn void print_version(void)
{
    printf("%s %s\n", program_invocation_short_name, ULTRA_VERSION);
    exit(EXIT_SUCCESS);
}

static void print_flag(const Flag *flag)
{
    int width = printf("  --%s %s", flag->name, flag->value_name ? flag->value_name : "");
    printf("%*s%s", MAX(HELP_COLUMN - width, 1), "", flag->help);
    if (flag->required)
        fputs(" (required)", stdout);
    else if (flag->text && *flag->text)
        printf(" (default: %s)", *flag->text);
    else if (flag->integer && *flag->integer >= flag->min)
        printf(" (default: %d)", *flag->integer);
    else if (flag->number && *flag->number >= flag->min)
        printf(" (default: %g)", *flag->number);
    puts(flag->list ? " (may be repeated)" : "");
}

static noreturn void print_help(const Usage *usage, const Flag *flags, size_t count)
{
    fputs("Usage: ", stdout);
    print_invocation(stdout);
    printf(" [FLAGS]%s%s\n\n%s\n\nFlags:\n", usage->operand_names ? " " : "",
           usage->operand_names ? usage->operand_names : "", usage->summary);
    for (size_t i = 0; i < count; i++)
        print_flag(&flags[i]);
    print_flag(&(Flag){.name = "help", .help = "show this help"});
    print_flag(&(Flag){.name = "version", .help = "show the version"});
    puts("\nA flag --some-flag is also read from the variable ULTRA_SOME_FLAG.");
    exit(EXIT_SUCCESS);
}

static bool parse_switch(const char *source, const char *value)
{
    static const char *const yes[] = {"1", "true", "yes", "on", NULL}, *const no[] = {"0", "false", "no", "off", NULL};
    if (!value || g_strv_contains(yes, value))
        return true;
    if (!g_strv_contains(no, value))
        usage_error("%s: \"%s\" is neither true nor false", source, value);
    return false;
}

static double parse_number(const Flag *flag, const char *source, const char *value)
{
    char *end;
    double number = flag->integer ? (double)g_ascii_strtoll(value, &end, 10) : g_ascii_strtod(value, &end);
    if (end == value || *end || !(number >= flag->min && number <= flag->max))
        usage_error("%s: \"%s\" is not a %s from %.10g to %.10g", source, value,
                    flag->integer ? "whole number" : "number", flag->min, flag->max);
    return number;
}

/* `source` is the flag or the variable, for messages. */
static void set_flag(const Flag *flag, const char *source, const char *value)
{
    if (flag->on) {
        *flag->on = parse_switch(source, value);
    } else if (!value || !*value) {
        usage_error("%s needs a value", source);
    } else if (flag->text) {
        *flag->text = value;
    } else if (flag->integer) {
        *flag->integer = (int)parse_number(flag, source, value);
    } else if (flag->number) {
        *flag->number = parse_number(flag, source, value);
    } else if (flag->list) {
        if (flag->list->count == MAX_FLAG_VALUES)
            usage_error("%s has more than %d values", source, MAX_FLAG_VALUES);
        flag->list->at[flag->list->count++] = value;
    }
}

static bool set_from_environment(const Flag *flag)
{
    char variable[128];
    snprintf(variable, sizeof variable, "ULTRA_%s", flag->name);
    for (char *letter = variable; *letter; letter++)
        *letter = (char)(*letter == '-' ? '_' : g_ascii_toupper(*letter));
    const char *value = getenv(variable);
    if (!value || !*value)
        return false;
    g_auto(GStrv) values = g_strsplit(value, ",", flag->list ? -1 : 1);
    for (char **one = values; *one; one++)
        set_flag(flag, variable, g_intern_string(flag->list ? g_strstrip(*one) : *one));
    return true;
}

/* Leaves optind at the first operand. */
static void read_arguments(const Usage *usage, const Flag *flags, size_t count, int argc, char **argv)
{
    struct option options[MAX_FLAGS + 3] = {{"help", no_argument, NULL, OPTION_HELP},
                                            {"version", no_argument, NULL, OPTION_VERSION}};
    for (size_t i = 0; i < count; i++)
        options[i + 2] = (struct option){flags[i].name, flags[i].on ? optional_argument : required_argument, NULL,
                                         FIRST_FLAG_OPTION + (int)i};
    optind = 0;
    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (option == OPTION_HELP)
            print_help(usage, flags, count);
        if (option == OPTION_VERSION)
            print_version();
        if (option == ':')
            usage_error("%s needs a value", argv[optind - 1]);
        if (option == '?' && optopt > 0 && optopt < OPTION_VERSION)
            usage_error("unknown flag -%c", optopt);
        if (option == '?')
            usage_error("unknown flag %s", argv[optind - 1]);
        const Flag *flag = &flags[option - FIRST_FLAG_OPTION];
        char source[128];
        snprintf(source, sizeof source, "--%s", flag->name);
        set_flag(flag, source, optarg);
        typed_flags[flag - flags] = flag->name;
    }
}

static void read_operands(const Usage *usage, size_t count, char **words)
{
    if (count > usage->operand_count)
        usage_error("unexpected argument \"%s\"", words[usage->operand_count]);
    if (count < usage->operand_count)
        usage_error("expected %s", usage->operand_names);
    for (size_t i = 0; i < count; i++)
        usage->operands[i] = words[i];
}

void flags_parse(const Usage *usage, int argc, char **argv)
{
    const char *log_format = log_format_name(), *log_level = "info";
    Flag flags[MAX_FLAGS];
    size_t count = 0;
    for (; usage->flags && usage->flags[count].name; count++) {
        g_assert(count + 2 < MAX_FLAGS);
        flags[count] = usage->flags[count];
    }
    flags[count++] = (Flag){"log-format", "FORMAT", "text or json", .text = &log_format};
    flags[count++] = (Flag){"log-level", "LEVEL", "debug, info, warning or error", .text = &log_level};

    read_arguments(usage, flags, count, argc, argv);
    read_operands(usage, (size_t)(argc - optind), argv + optind);
    for (size_t i = 0; i < count; i++)
        if (!typed_flags[i] && !set_from_environment(&flags[i]) && flags[i].required)
            usage_error("--%s is required", flags[i].name);
    Error error;
    if (!log_configure(log_format, log_level, &error))
        usage_error("%s", error.message);
}

bool flag_was_typed(const char *name)
{
    for (size_t i = 0; i < MAX_FLAGS; i++)
        if (g_strcmp0(typed_flags[i], name) == 0)
            return true;
    return false;
}

static void print_commands(FILE *out, const char *summary, const Command *commands)
{
    fprintf(out, "Usage: %s COMMAND [FLAGS]\n\n%s\n\nCommands:\n", program_invocation_short_name, summary);
    for (const Command *command = commands; command->name; command++)
        fprintf(out, "  %-12s%s\n", command->name, command->summary);
    fprintf(out, "\n'%s COMMAND --help' lists a command's flags, and --version shows the version.\n",
            program_invocation_short_name);
}

int commands_run(const char *summary, const Command *commands, int argc, char **argv)
{
    if (argc < 2) {
        print_commands(stderr, summary, commands);
        return EXIT_USAGE;
    }
    if (g_strv_contains((const char *const[]){"--help", "-h", "help", NULL}, argv[1])) {
        print_commands(stdout, summary, commands);
        return EXIT_SUCCESS;
    }
    if (g_str_equal(argv[1], "--version"))
        print_version();
    const Command *command = commands;
    while (command->name && !g_str_equal(command->name, argv[1]))
        command++;
    if (!command->name)
        usage_error("unknown command \"%s\"", argv[1]);
    command_name = command->name;
    int code = command->run(argc - 1, argv + 1);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return code;
    log_error("cannot write the output: %s", g_strerror(errno));
    return EXIT_FAILURE;
}
