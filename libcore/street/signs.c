#include "street/signs.h"

#include "base/hash.h"

const Schema signs_schema = SCHEMA(ARRAY_FIELD(Signs, texts), ARRAY_FIELD(Signs, signs), ARRAY_FIELD(Signs, of_bends),
                                   ARRAY_FIELD(Signs, of_edges));

_Static_assert(sizeof(Sign) == 24 && sizeof(EdgeCourse) == 8, "stored items have no padding");

static bool sign_is_valid(const Texts *texts, const Sign *sign)
{
    return text_id_is_valid(texts, sign->street) && text_id_is_valid(texts, sign->signposted_as) &&
           text_id_is_valid(texts, sign->from_entrance) && text_id_is_valid(texts, sign->to_entrance) &&
           sign->way <= ULTRA_WAY_UNMAPPED && sign->stair_count >= -MAX_STAIR_COUNT &&
           sign->stair_count <= MAX_STAIR_COUNT;
}

bool signs_are_valid(const Signs *signs, size_t bend_count, size_t edge_count)
{
    if (!signs->signs.count)
        return true;
    if (!texts_are_valid(&signs->texts) || signs->of_bends.count != bend_count || signs->of_edges.count != edge_count)
        return false;
    bool valid = true;
    for (size_t i = 0; i < signs->signs.count; i++)
        valid &= sign_is_valid(&signs->texts, &signs->signs.at[i]);
    for (size_t bend = 0; bend < bend_count; bend++)
        valid &= (signs->of_bends.at[bend] & ~BEND_HAS_LIFT) < signs->signs.count;
    for (size_t edge = 0; edge < edge_count; edge++) {
        EdgeCourse course = signs->of_edges.at[edge];
        valid &= course.first == NO_ID ? course.last < signs->signs.count
                                       : course.first == course.last || MAX(course.first, course.last) < bend_count;
    }
    return valid;
}

SignText sign_text(const Signs *signs, SignId id)
{
    if (id == 0)
        return (SignText){"", "", "", "", .way = ULTRA_WAY_UNMAPPED};
    const Sign *sign = &signs->signs.at[id];
    const char *texts = signs->texts.at;
    return (SignText){texts + sign->street,      texts + sign->signposted_as, texts + sign->from_entrance,
                      texts + sign->to_entrance, sign->stair_count,           sign->way,
                      sign->is_pavement};
}

void sign_writer_init(SignWriter *writer, Signs *signs)
{
    *writer = (SignWriter){
        .signs = signs, .known = g_hash_table_new_full(hash_bytes, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL)};
    text_writer_init(&writer->texts, &signs->texts);
    sign_add(writer, sign_text(signs, 0));
}

void sign_writer_fini(SignWriter *writer)
{
    text_writer_fini(&writer->texts);
    g_clear_pointer(&writer->known, g_hash_table_unref);
}

static TextId add_text(SignWriter *writer, const char *text)
{
    return text && *text ? text_add(&writer->texts, text) : 0;
}

SignId sign_add(SignWriter *writer, SignText text)
{
    Sign sign = {.stair_count = text.stair_count, .way = (uint16_t)text.way, .is_pavement = text.is_pavement};
    sign.street = add_text(writer, text.street);
    sign.signposted_as = add_text(writer, text.signposted_as);
    sign.from_entrance = add_text(writer, text.from_entrance);
    sign.to_entrance = add_text(writer, text.to_entrance);
    g_autoptr(GBytes) key = g_bytes_new(&sign, sizeof sign);
    void *known;
    if (g_hash_table_lookup_extended(writer->known, key, NULL, &known))
        return GPOINTER_TO_UINT(known);
    SignId id = (SignId)writer->signs->signs.count;
    ARRAY_PUSH(writer->signs->signs, sign);
    g_hash_table_insert(writer->known, g_steal_pointer(&key), GUINT_TO_POINTER(id));
    return id;
}
