#include "names/fold.h"

#include <string.h>

/* Letters that Unicode does not split into a base and an accent. */
static const struct {
    gunichar letter;
    const char *plain;
} spellings[] = {{U'ß', "ss"}, {U'æ', "ae"}, {U'œ', "oe"}, {U'ø', "o"},  {U'ł', "l"}, {U'đ', "d"},
                 {U'ð', "d"},  {U'þ', "th"}, {U'ħ', "h"},  {U'ı', "i"},  {U'ς', "σ"}, {U'ى', "ي"},
                 {U'ی', "ي"},  {U'ک', "ك"},  {U'ة', "ه"},  {U'ヶ', "け"}};

/* Each word has a space on both sides. */
static const char elided[] = " all coll dall dell nell quest sant sull un qu jusqu lorsqu presqu ";
static const char minor[] =
    " a al all am an and at au aux coll d da dall das de dei del dell della dem den der des di die"
    " do dos du e el en et het i il im l la las le les lo los nell o of on s sull sur t the und van von y zum zur ";

static bool is_listed(const char *list, const char *word)
{
    size_t length = strlen(word);
    for (const char *at = length ? strstr(list, word) : NULL; at; at = strstr(at + 1, word))
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

bool word_is_minor(const char *word)
{
    return is_listed(minor, word);
}

static bool is_unspaced(gunichar letter)
{
    if (letter < 0xe00)
        return false;
    switch (g_unichar_get_script(letter)) {
    case G_UNICODE_SCRIPT_HAN:
    case G_UNICODE_SCRIPT_HIRAGANA:
    case G_UNICODE_SCRIPT_KATAKANA:
    case G_UNICODE_SCRIPT_HANGUL: /* it has spaces, but the names of stops leave them out */
    case G_UNICODE_SCRIPT_THAI:
    case G_UNICODE_SCRIPT_LAO:
    case G_UNICODE_SCRIPT_KHMER:
    case G_UNICODE_SCRIPT_MYANMAR:
    case G_UNICODE_SCRIPT_TIBETAN:
        return true;
    default:
        return letter == U'ー';
    }
}

bool word_is_unspaced(const char *word)
{
    return is_unspaced(g_utf8_get_char(word));
}

/* Latin, Greek and Cyrillic accents, Hebrew and Arabic vowel signs, and what cannot be seen. Other scripts' marks tell
 * letters apart, and stay. */
static bool is_ignored(gunichar letter)
{
    return (letter >= 0x300 && letter <= 0x36f) || (letter >= 0x591 && letter <= 0x6ff && g_unichar_ismark(letter)) ||
           letter == U'ـ' || g_unichar_type(letter) == G_UNICODE_FORMAT;
}

static bool is_apostrophe(gunichar letter)
{
    return letter == '\'' || letter == '`' || letter == U'’' || letter == U'‘' || letter == U'ʼ' || letter == U'´';
}

typedef struct {
    GString *text;
    size_t word; /* where the last one starts */
    bool keeps_stops;
} Folder;

static void drop_ordinal(Folder *folder)
{
    const char *word = folder->text->str + folder->word;
    size_t digits = strspn(word, G_CSET_DIGITS);
    if (digits && is_listed(" st nd rd th er eme ", word + digits))
        g_string_truncate(folder->text, folder->word + digits);
}

/* German's "Hauptstr" is cut short with or without its stop. */
static void end_word(Folder *folder, bool has_stop)
{
    GString *text = folder->text;
    if (text->len == folder->word)
        return;
    drop_ordinal(folder);
    const char *word = text->str + folder->word;
    bool is_cut = has_stop || (strlen(word) > 4 && g_str_has_suffix(word, "str"));
    if (folder->keeps_stops && is_cut && !g_ascii_isdigit(text->str[text->len - 1]) && !word_is_unspaced(word))
        g_string_append_c(text, '.');
    g_string_append_c(text, ' ');
    folder->word = text->len;
}

/* "l'Horloge" has two words, and "King's" has one. */
static void add_apostrophe(Folder *folder)
{
    const char *word = folder->text->str + folder->word;
    if ((strlen(word) == 1 && g_ascii_isalpha(*word)) || is_listed(elided, word))
        end_word(folder, false);
}

static void add_letter(Folder *folder, gunichar letter)
{
    enum { KATAKANA_TO_HIRAGANA = U'ア' - U'あ' };
    const char *word = folder->text->str + folder->word;
    if (*word && !g_unichar_ismark(letter) && word_is_unspaced(word) != is_unspaced(letter))
        end_word(folder, false);
    for (size_t i = 0; letter >= 0x80 && i < G_N_ELEMENTS(spellings); i++)
        if (spellings[i].letter == letter) {
            g_string_append(folder->text, spellings[i].plain);
            return;
        }
    if (g_unichar_isdigit(letter))
        letter = (gunichar)('0' + g_unichar_digit_value(letter));
    g_string_append_unichar(folder->text, letter >= U'ァ' && letter <= U'ヶ' ? letter - KATAKANA_TO_HIRAGANA : letter);
}

static void add_part(Folder *folder, gunichar part)
{
    if (is_apostrophe(part))
        add_apostrophe(folder);
    else if (is_ignored(part))
        return;
    else if (g_unichar_isalnum(part) || g_unichar_ismark(part))
        add_letter(folder, g_unichar_tolower(part));
    else
        end_word(folder, part == '.');
}

static void fold(const char *text, Folder folder)
{
    g_string_truncate(folder.text, 0);
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar parts[G_UNICHAR_MAX_DECOMPOSITION_LENGTH] = {g_utf8_get_char(text)};
        size_t count = 1;
        if (parts[0] >= 0x80 && !is_apostrophe(parts[0]))
            count = g_unichar_fully_decompose(parts[0], TRUE, parts, G_N_ELEMENTS(parts));
        for (size_t i = 0; i < count; i++)
            add_part(&folder, parts[i]);
    }
    end_word(&folder, false);
    if (folder.text->len)
        g_string_truncate(folder.text, folder.text->len - 1);
}

void name_fold(const char *text, GString *folded)
{
    fold(text, (Folder){folded, .keeps_stops = false});
}

void name_fold_with_stops(const char *text, GString *folded)
{
    fold(text, (Folder){folded, .keeps_stops = true});
}
