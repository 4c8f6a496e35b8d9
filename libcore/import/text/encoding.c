#include "import/text/encoding.h"

#include <errno.h>
#include <string.h>

static bool starts_with(const Decoder *decoder, const char *bytes, size_t count)
{
    return decoder->held >= count && memcmp(decoder->raw, bytes, count) == 0;
}

static void drop(Decoder *decoder, size_t count)
{
    decoder->held -= count;
    memmove(decoder->raw, decoder->raw + count, decoder->held);
}

static void detect(Decoder *decoder)
{
    static const struct {
        const char *mark, *encoding;
        size_t length;
    } marks[] = {{"\xef\xbb\xbf", NULL, 3},
                 {"\xff\xfe\0\0", "UTF-32LE", 4},
                 {"\0\0\xfe\xff", "UTF-32BE", 4},
                 {"\xff\xfe", "UTF-16LE", 2},
                 {"\xfe\xff", "UTF-16BE", 2}};
    const char *raw = decoder->raw, *encoding = NULL;
    /* With no mark, the zero halves of the first two letters give UTF-16 away. */
    if (decoder->held >= 4 && !raw[0] == !raw[2] && !raw[1] == !raw[3] && !raw[0] != !raw[1])
        encoding = raw[0] ? "UTF-16LE" : "UTF-16BE";
    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++) {
        if (starts_with(decoder, marks[i].mark, marks[i].length)) {
            drop(decoder, marks[i].length);
            encoding = marks[i].encoding;
        }
    }
    decoder->wide = encoding ? g_iconv_open("UTF-8", encoding) : NULL;
    decoder->started = true;
}

static bool convert(Decoder *decoder, char *text, size_t *count, Error *error)
{
    if (decoder->wide == (GIConv)-1)
        return FAIL(error, ULTRA_IO, "this system cannot convert UTF-16 or UTF-32; save the file as UTF-8");
    char *from = decoder->raw, *to = text;
    gsize left = decoder->held, room = DECODED_BYTES;
    if (g_iconv(decoder->wide, &from, &left, &to, &room) == (gsize)-1 && (errno != EINVAL || decoder->ended))
        return FAIL(error, ULTRA_INVALID, "it starts as UTF-16 or UTF-32 but does not go on so; save it as UTF-8");
    *count = DECODED_BYTES - room;
    drop(decoder, decoder->held - left);
    return true;
}

bool decoder_read(Decoder *decoder, char *text, size_t *count, Error *error)
{
    size_t room = DECODER_BYTES - decoder->held, more;
    if (!stream_read(decoder->stream, decoder->raw + decoder->held, room, &more, error))
        return false;
    decoder->held += more;
    decoder->ended = more < room;
    if (!decoder->started)
        detect(decoder);
    if (decoder->wide)
        return convert(decoder, text, count, error);
    memcpy(text, decoder->raw, decoder->held);
    *count = decoder->held;
    decoder->held = 0;
    return true;
}

void decoder_fini(Decoder *decoder)
{
    if (decoder->wide && decoder->wide != (GIConv)-1)
        g_iconv_close(decoder->wide);
}

/* As a program leaves text that it cuts to a number of bytes. */
static bool is_cut_utf8(const char *field)
{
    const char *invalid;
    g_utf8_validate(field, -1, &invalid);
    return g_utf8_strlen(field, invalid - field) < invalid - field &&
           g_utf8_get_char_validated(invalid, (gssize)strlen(invalid)) == (gunichar)-2;
}

/* Latin letters, and punctuation up to the euro sign. Other UTF-8 among legacy bytes is more likely chance. */
static bool is_western(gunichar letter)
{
    return letter < 0x180 || (letter >= 0x2010 && letter <= 0x20ac);
}

char *encoding_repair(const char *field)
{
    /* Western words have an accent here and there. Other scripts fill whole words with high bytes. */
    enum { LONGEST_RUN = 4 };
    if (is_cut_utf8(field))
        return g_utf8_make_valid(field, -1);
    g_autoptr(GString) text = g_string_new("");
    for (int run = 0; *field;) {
        gunichar letter = g_utf8_get_char_validated(field, -1);
        run = (*field & 0x80) ? run + 1 : 0;
        if (run > LONGEST_RUN)
            return NULL;
        if (is_western(letter)) {
            g_string_append_unichar(text, letter);
            field = g_utf8_next_char(field);
        } else {
            g_autofree char *converted = g_convert(field++, 1, "UTF-8", "WINDOWS-1252", NULL, NULL, NULL);
            g_string_append(text, converted ? converted : "\ufffd");
        }
    }
    return g_strdup(text->str);
}
