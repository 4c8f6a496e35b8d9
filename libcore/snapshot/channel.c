#include "snapshot/channel.h"

#include <time.h>

#include "snapshot/digest.h"

enum { TIME_LENGTH = sizeof((Release *)0)->published - 1, LINE_LENGTH = ID_DIGITS + 1 + TIME_LENGTH + 1 };

bool channel_parse(Channel *channel, GBytes *text, Error *error)
{
    *channel = (Channel){0};
    size_t size;
    const char *line = g_bytes_get_data(text, &size);
    if (size == 0 || size % LINE_LENGTH != 0)
        return FAIL(error, ULTRA_CORRUPT, "the channel is damaged: it is not lines of a snapshot id and a time");
    for (; channel->count < MIN(size / LINE_LENGTH, CHANNEL_HISTORY); line += LINE_LENGTH) {
        Release *release = &channel->releases[channel->count++];
        memcpy(release->id.hex, line, ID_DIGITS);
        memcpy(release->published, line + ID_DIGITS + 1, TIME_LENGTH);
        if (!is_hex(release->id.hex, ID_DIGITS) || line[ID_DIGITS] != ' ' || line[LINE_LENGTH - 1] != '\n' ||
            strspn(release->published, "0123456789-T:Z") != TIME_LENGTH)
            return FAIL(error, ULTRA_CORRUPT, "the channel is damaged: line %zu is not a snapshot id and a time",
                        channel->count);
    }
    return true;
}

GBytes *channel_text(const Channel *channel)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < channel->count; i++)
        g_string_append_printf(text, "%s %s\n", channel->releases[i].id.hex, channel->releases[i].published);
    return g_string_free_to_bytes(text);
}

void channel_push(Channel *channel, SnapshotId id, int64_t now)
{
    channel->count = MIN(channel->count + 1, CHANNEL_HISTORY);
    memmove(channel->releases + 1, channel->releases, (channel->count - 1) * sizeof(Release));
    Release *release = channel->releases;
    release->id = id;
    struct tm parts;
    strftime(release->published, sizeof release->published, "%FT%TZ", gmtime_r(&(time_t){now}, &parts));
}

void channel_pop(Channel *channel)
{
    channel->count--;
    memmove(channel->releases, channel->releases + 1, channel->count * sizeof(Release));
}

bool name_check(const char *what, const char *name, Error *error)
{
    size_t length = strspn(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "._-");
    if (g_ascii_isalnum(name[0]) && name[length] == '\0' && length <= MAX_NAME_LENGTH)
        return true;
    g_autofree char *shown = g_strescape(name, NULL);
    return FAIL(error, ULTRA_INVALID,
                "\"%.80s\" is not a %s name: use up to %d letters, digits, '.', '_' and '-', with a letter or digit "
                "first",
                shown, what, MAX_NAME_LENGTH);
}
