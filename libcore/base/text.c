#include "base/text.h"

#include <string.h>

#include "base/hash.h"

void text_writer_init(TextWriter *writer, Texts *texts)
{
    *writer = (TextWriter){.texts = texts, .known = g_hash_table_new_full(hash_text, g_str_equal, g_free, NULL)};
    if (!texts->count)
        ARRAY_RESIZE(*texts, 1);
}

void text_writer_fini(TextWriter *writer)
{
    g_clear_pointer(&writer->known, g_hash_table_unref);
}

TextId text_add(TextWriter *writer, const char *text)
{
    TextId id = GPOINTER_TO_UINT(g_hash_table_lookup(writer->known, text));
    if (id || !*text)
        return id;
    size_t size = strlen(text) + 1;
    id = (TextId)writer->texts->count;
    ARRAY_RESIZE(*writer->texts, id + size);
    memcpy(writer->texts->at + id, text, size);
    g_hash_table_insert(writer->known, g_strdup(text), GUINT_TO_POINTER(id));
    return id;
}

bool texts_are_valid(const Texts *texts)
{
    if (!texts->count || texts->at[0] || texts->at[texts->count - 1])
        return false;
    const char *end;
    for (const char *text = texts->at; text < texts->at + texts->count; text = end + 1)
        if (!g_utf8_validate(text, -1, &end))
            return false;
    return true;
}

bool text_id_is_valid(const Texts *texts, TextId id)
{
    return id < texts->count && (id == 0 || texts->at[id - 1] == 0);
}

static bool steers_terminal(gunichar character)
{
    return g_unichar_iscntrl(character) || (character >= 0x2028 && character <= 0x202e) ||
           (character >= 0x2066 && character <= 0x2069);
}

char *text_printable(const char *text)
{
    GString *printable = g_string_new("");
    while (*text) {
        gunichar character = g_utf8_get_char_validated(text, -1);
        bool valid = g_unichar_validate(character);
        g_string_append_unichar(printable, valid && !steers_terminal(character) ? character : '?');
        text = valid ? g_utf8_next_char(text) : text + 1;
    }
    return g_string_free(printable, FALSE);
}
