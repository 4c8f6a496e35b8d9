#include "ctl/csv_text.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"

static bool needs_apostrophe(const char *text)
{
    /* Spreadsheets for East Asia take the wide forms too. */
    static const char *const signs[] = {"=", "+", "-", "@", "＝", "＋", "－", "＠"};
    if (text[0] == '-' && !text[1 + strspn(text + 1, "0123456789.")])
        return false;
    text += strspn(text, "' ");
    for (size_t i = 0; i < G_N_ELEMENTS(signs); i++)
        if (g_str_has_prefix(text, signs[i]))
            return true;
    return false;
}

void csv_print_text(const char *text)
{
    g_autofree char *printable = text_printable(text);
    g_autoptr(GString) field = g_string_new(needs_apostrophe(printable) ? "'" : "");
    g_string_append(field, printable);
    g_string_replace(field, "\"", "\"\"", 0);
    printf(strpbrk(printable, ",;\"") ? "\"%s\"" : "%s", field->str);
}

const char *csv_plain_text(const char *field)
{
    return field + (*field == '\'' && needs_apostrophe(field + 1));
}
