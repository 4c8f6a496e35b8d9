#include "common/store/aws/xml.h"

typedef struct {
    XmlVisitor *visit;
    void *context;
    GString *text;
} Walk;

static void on_start(G_GNUC_UNUSED GMarkupParseContext *parser, G_GNUC_UNUSED const char *element,
                     G_GNUC_UNUSED const char **attributes, G_GNUC_UNUSED const char **values, void *walk,
                     G_GNUC_UNUSED GError **error)
{
    g_string_truncate(((Walk *)walk)->text, 0);
}

static void on_text(G_GNUC_UNUSED GMarkupParseContext *parser, const char *text, gsize length, void *walk,
                    G_GNUC_UNUSED GError **error)
{
    g_string_append_len(((Walk *)walk)->text, text, (gssize)length);
}

static void on_end(GMarkupParseContext *parser, const char *element, void *context, G_GNUC_UNUSED GError **error)
{
    Walk *walk = context;
    const GSList *parent = g_markup_parse_context_get_element_stack(parser)->next;
    walk->visit(walk->context, parent ? parent->data : "", element, walk->text->str);
    g_string_truncate(walk->text, 0);
}

bool xml_visit(const GString *document, XmlVisitor *visit, void *context)
{
    static const GMarkupParser callbacks = {.start_element = on_start, .end_element = on_end, .text = on_text};
    g_autoptr(GString) text = g_string_new(NULL);
    Walk walk = {visit, context, text};
    g_autoptr(GMarkupParseContext) parser = g_markup_parse_context_new(&callbacks, 0, &walk, NULL);
    return g_markup_parse_context_parse(parser, document->str, (gssize)document->len, NULL) &&
           g_markup_parse_context_end_parse(parser, NULL);
}

typedef struct {
    const char *element;
    char *text;
} Search;

static void keep_first(void *context, G_GNUC_UNUSED const char *parent, const char *element, const char *text)
{
    Search *search = context;
    if (!search->text && g_str_equal(element, search->element))
        search->text = g_strdup(text);
}

char *xml_find(const GString *document, const char *element)
{
    Search search = {element, NULL};
    xml_visit(document, keep_first, &search);
    return search.text;
}

gint64 xml_time(const char *text)
{
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    g_autoptr(GDateTime) time = text ? g_date_time_new_from_iso8601(text, utc) : NULL;
    return time ? g_date_time_to_unix(time) : 0;
}
