/* ultractl lines: the lines that serve a stop. */
#include "base/text.h"
#include "common/log.h"
#include "common/rpc/json.h"
#include "ctl/commands.h"
#include "ctl/stop_names.h"
#include "ctl/words.h"

static void print_line(const Ultra__V1__ServingLine *serving)
{
    g_autoptr(GString) text = g_string_new(NULL);
    append_line(text, serving->line);
    g_string_append_printf(text, " [%s]", serving->line ? serving->line->id : "");
    for (size_t i = 0; i < serving->n_headsigns; i++)
        g_string_append_printf(text, "%s%s", i ? "; " : " to ", serving->headsigns[i]);
    append_trip(text, "", "", serving->agency_name);
    g_autofree char *safe = text_printable(text->str);
    printf("%s%s\n", safe, serving->n_headsigns ? "" : ", only sets down");
}

int lines_command(int argc, char **argv)
{
    g_auto(Answerer) answerer = ANSWERER_DEFAULTS;
    const char *stop = NULL;
    bool as_json = false;
    const Flag flags[] = {
        {"stop", "STOP", STOP_FORMS, .text = &stop, .required = true},
        {"json", NULL, "print the LinesResponse as JSON", .on = &as_json},
        ANSWERER_FLAGS(answerer),
        {0},
    };
    flags_parse(&(Usage){.summary = "Lists the lines that serve a stop or station.", .flags = flags}, argc, argv);
    Error error;
    if (!answerer_open(&answerer, &error))
        return command_failed(&error);
    Ultra__V1__LinesRequest request = ULTRA__V1__LINES_REQUEST__INIT;
    request.stop_id = (char *)resolve_stop(&answerer, "--stop", stop, &error);
    g_autoptr(LinesResponse) found = request.stop_id ? answerer_lines(&answerer, &request, &error) : NULL;
    if (!found)
        return command_failed(&error);
    if (!found->n_lines)
        log_warning("no line serves the stop");
    if (as_json)
        rpc_print_json(&found->base);
    for (size_t i = 0; !as_json && i < found->n_lines; i++)
        print_line(found->lines[i]);
    return EXIT_SUCCESS;
}
