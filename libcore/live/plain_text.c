#include "live/plain_text.h"

#include <stdbool.h>
#include <string.h>

enum { NO_BREAK_SPACE = 0xa0, REPLACEMENT = 0xfffd, LONGEST_ENTITY = 10 };

/* In the order of their characters, from NO_BREAK_SPACE on. */
static const char *const latin_entities[] = {
    "nbsp",   "iexcl",  "cent",   "pound",  "curren", "yen",    "brvbar", "sect",   "uml",    "copy",   "ordf",
    "laquo",  "not",    "shy",    "reg",    "macr",   "deg",    "plusmn", "sup2",   "sup3",   "acute",  "micro",
    "para",   "middot", "cedil",  "sup1",   "ordm",   "raquo",  "frac14", "frac12", "frac34", "iquest", "Agrave",
    "Aacute", "Acirc",  "Atilde", "Auml",   "Aring",  "AElig",  "Ccedil", "Egrave", "Eacute", "Ecirc",  "Euml",
    "Igrave", "Iacute", "Icirc",  "Iuml",   "ETH",    "Ntilde", "Ograve", "Oacute", "Ocirc",  "Otilde", "Ouml",
    "times",  "Oslash", "Ugrave", "Uacute", "Ucirc",  "Uuml",   "Yacute", "THORN",  "szlig",  "agrave", "aacute",
    "acirc",  "atilde", "auml",   "aring",  "aelig",  "ccedil", "egrave", "eacute", "ecirc",  "euml",   "igrave",
    "iacute", "icirc",  "iuml",   "eth",    "ntilde", "ograve", "oacute", "ocirc",  "otilde", "ouml",   "divide",
    "oslash", "ugrave", "uacute", "ucirc",  "uuml",   "yacute", "thorn",  "yuml"};

_Static_assert(NO_BREAK_SPACE + G_N_ELEMENTS(latin_entities) == 0x100, "they end with Latin-1");

static const struct {
    const char *name;
    gunichar character;
} other_entities[] = {{"amp", '&'},      {"lt", '<'},       {"gt", '>'},        {"quot", '"'},     {"apos", '\''},
                      {"OElig", 0x152},  {"oelig", 0x153},  {"Scaron", 0x160},  {"scaron", 0x161}, {"ndash", 0x2013},
                      {"mdash", 0x2014}, {"lsquo", 0x2018}, {"rsquo", 0x2019},  {"ldquo", 0x201c}, {"rdquo", 0x201d},
                      {"bdquo", 0x201e}, {"bull", 0x2022},  {"hellip", 0x2026}, {"euro", 0x20ac},  {"trade", 0x2122},
                      {"larr", 0x2190},  {"rarr", 0x2192},  {"harr", 0x2194}};

/* Spaces do not pile up, nor do more than two line breaks. */
static void append(GString *out, gunichar character)
{
    bool is_break = character == '\n';
    if (!is_break && !g_unichar_iscntrl(character) && character != ' ' && character != NO_BREAK_SPACE) {
        g_string_append_unichar(out, g_unichar_validate(character) ? character : REPLACEMENT);
        return;
    }
    if (is_break && out->len > 0 && out->str[out->len - 1] == ' ')
        g_string_truncate(out, out->len - 1);
    if (out->len == 0 || (is_break ? out->len > 1 && memcmp(out->str + out->len - 2, "\n\n", 2) == 0
                                   : g_ascii_isspace(out->str[out->len - 1])))
        return;
    g_string_append_c(out, is_break ? '\n' : ' ');
}

static const char *take_character(GString *out, const char *at)
{
    gunichar character = g_utf8_get_char_validated(at, -1);
    bool is_valid = character < (gunichar)-2;
    append(out, is_valid ? character : (guchar)*at >= NO_BREAK_SPACE ? (guchar)*at : REPLACEMENT);
    return is_valid ? g_utf8_next_char(at) : at + 1;
}

/* 0 for a name that it does not know. */
static gunichar entity_named(const char *name)
{
    guint64 number;
    if (name[0] == '#') {
        bool is_hex = g_ascii_tolower(name[1]) == 'x';
        return g_ascii_string_to_unsigned(name + 1 + is_hex, is_hex ? 16 : 10, 1, 0x10ffff, &number, NULL)
                   ? (gunichar)number
                   : 0;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(other_entities); i++)
        if (g_str_equal(other_entities[i].name, name))
            return other_entities[i].character;
    for (gunichar i = 0; i < G_N_ELEMENTS(latin_entities); i++)
        if (g_str_equal(latin_entities[i], name))
            return NO_BREAK_SPACE + i;
    return 0;
}

static const char *take_entity(GString *out, const char *at)
{
    char name[LONGEST_ENTITY + 1] = "";
    size_t length = 0;
    while (length < LONGEST_ENTITY && (g_ascii_isalnum(at[length + 1]) || at[length + 1] == '#')) {
        name[length] = at[length + 1];
        length++;
    }
    gunichar character = at[length + 1] == ';' ? entity_named(name) : 0;
    append(out, character ? character : '&');
    return at + (character ? length + 2 : 1);
}

static bool is_one_of(const char *name, size_t length, const char *const *names)
{
    while (*names && (strlen(*names) != length || g_ascii_strncasecmp(*names, name, length) != 0))
        names++;
    return *names != NULL;
}

/* Some '>' follows `at`. */
static const char *take_tag(GString *out, const char *at)
{
    static const char *const blocks[] = {"br", "p", "div", "li", "ul", "ol", "tr", "h1", "h2", "h3", "h4", "hr", NULL};
    const char *name = at + 1 + (at[1] == '/'), *end = strchr(at, '>') + 1;
    size_t length = 0;
    while (g_ascii_isalnum(name[length]))
        length++;
    if (is_one_of(name, length, blocks) && !(out->len > 0 && out->str[out->len - 1] == '\n'))
        append(out, '\n');
    else if (is_one_of(name, length, (const char *const[]){"td", "th", NULL}))
        append(out, ' ');
    if (at[1] == '/' || !is_one_of(name, length, (const char *const[]){"script", "style", NULL}))
        return end;
    while (*end && !(end[0] == '<' && end[1] == '/' && g_ascii_strncasecmp(end + 2, name, length) == 0))
        end++;
    return end;
}

static char *make_plain(const char *text, size_t most_bytes, bool is_markup)
{
    enum { LONGEST_CHARACTER = 4 };
    GString *out = g_string_new(NULL);
    const char *last_close = text && is_markup ? strrchr(text, '>') : NULL;
    for (const char *at = text; at && *at && out->len + LONGEST_CHARACTER <= most_bytes;) {
        if (*at == '<' && last_close && at < last_close && (g_ascii_isalpha(at[1]) || at[1] == '/' || at[1] == '!'))
            at = take_tag(out, at);
        else
            at = *at == '&' && is_markup ? take_entity(out, at) : take_character(out, at);
    }
    return g_strchomp(g_string_free(out, false));
}

char *text_mended(const char *text, size_t most_bytes)
{
    return make_plain(text, most_bytes, false);
}

char *text_without_markup(const char *text, size_t most_bytes)
{
    return make_plain(text, most_bytes, true);
}
