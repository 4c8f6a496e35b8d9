/* Tables as people save them, the values in them, and their limits. */
#include <string.h>
#include <unistd.h>
#include <zip.h>

#include "import/limits.h"
#include "import/text/field.h"
#include "support/tables.h"
#include "support/test.h"

#define HEADER "stop_id,lat,time,date,count\n"
#define CLEAN "São €|-8.5|29100|18714|60\n"

static bool write_row(void *text, const Row *row)
{
    double number = 0;
    Seconds time = 0;
    Date date = 0;
    int32_t count = 0;
    if (!field_number(row, 1, &number) || !field_time(row, 2, &time) || !field_date(row, 3, &date) ||
        !field_integer(row, 4, 0, 100000, &count))
        return false;
    g_string_append_printf(text, "%s|%g|%d|%d|%d\n", row->fields[0], number, time, date, count);
    return true;
}

static bool read_source(const char *path, GString *text, Error *error)
{
    static const Table table = {"t.txt", {"stop_id", "lat", "time", "date", "count"}, 2, false, write_row};
    g_autoptr(Source) source = source_open(path, table.name, error);
    return source && table_read(&table, source, &(Reading){.file = table.name, .context = text, .error = error});
}

static void assert_path_reads(const char *path, const char *expected)
{
    g_autoptr(GString) text = g_string_new("");
    Error error;
    assert_succeeded(read_source(path, text, &error), &error);
    assert_string_equal(text->str, expected);
}

static void assert_path_refused(const char *path, const char *words)
{
    g_autoptr(GString) text = g_string_new("");
    Error error;
    assert_failed_with(read_source(path, text, &error), &error, words);
}

static void assert_reads(const char *bytes, size_t count, const char *expected)
{
    g_auto(Tables) tables = tables_write("");
    tables_put(&tables, "T.txt", bytes, count);
    assert_path_reads(tables.folder, expected);
}

static void assert_refused(const char *bytes, size_t count, const char *words)
{
    g_auto(Tables) tables = tables_write("");
    tables_put(&tables, "t.txt", bytes, count);
    assert_path_refused(tables.folder, words);
}

static void reads_every_saved_form_as_the_clean_one(void **state G_GNUC_UNUSED)
{
    static const char *const forms[] = {
        HEADER "São €,-8.5,08:05:00,20210328,60\n",
        "\xef\xbb\xbf" HEADER "São €,-8.5,8:05,2021-03-28,60.0",
        "stop_id,lat,time,date,count\r\nS\xe3o \x80,-8.5,8:05:00,2021/3/28,+60\r\n",
        "stop_id,lat,time,date,count\rSão €,\u22128.5,8:05:00.000,2021-03-28 00:00:00,60\r",
        "stop_id\tlat\tnote\ttime\tdate\tcount\nSão €\t-8.5\t\t8:05:00\t20210328\t60\n",
        HEADER "São €,-8.5E+00,08:05:00,20210328.0,6E+01\n",
        HEADER "São \x80,-8.5,08:05:00,2.0210328E+07,60\n",
        HEADER "S\xe3o €,-8.5,08:05:00,20210328,60\n",
        "sep=;\nstop_id;lat;time;date;count\nSão €;-8,5;8:05:00;20210328;60\n;;;;\n",
        " Stop ID , LAT,\"Time\" ,Date,count,,\n \"São €\" ,\u00a0-8.5 ,\t8:05:00,20210328,60,,,\n\x1a",
        "Stops, by date\n\n,,,\ncount,date,time,lat,stop_id\n\n60,20210328,8:05:00,\"-8,5\",São €\n \n",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++)
        assert_reads(forms[i], strlen(forms[i]), CLEAN);
}

static void reads_wide_encodings_across_buffer_ends(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) file = g_string_new("\ufeff" HEADER);
    g_autoptr(GString) expected = g_string_new("");
    for (int i = 0; i < 40000; i++) {
        g_string_append_printf(file, "\"🚌🚌🚌\r\n%d\",1\r\n", i);
        g_string_append_printf(expected, "🚌🚌🚌\n%d|1|0|0|0\n", i);
    }
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE"};
    for (size_t i = 0; i < G_N_ELEMENTS(encodings); i++) {
        gsize count;
        g_autofree char *bytes = g_convert(file->str, -1, encodings[i], "UTF-8", NULL, &count, NULL);
        assert_reads(bytes, count, expected->str);
        if (g_str_has_prefix(encodings[i], "UTF-16"))
            assert_reads(bytes + 2, count - 2, expected->str);
    }
}

static void keeps_quotes_that_are_text_and_mends_cut_utf8(void **state G_GNUC_UNUSED)
{
    const char *file = HEADER "\"a \"\"b\"\", c\",1\n5\" pipe,2\n\"the \"Inn\" stop\",3\nМоскв\xd0,4\n";
    assert_reads(file, strlen(file),
                 "a \"b\", c|1|0|0|0\n5\" pipe|2|0|0|0\nthe \"Inn\" stop|3|0|0|0\nМоскв\ufffd|4|0|0|0\n");
}

static void refuses_what_is_ambiguous_with_file_line_and_cause(void **state G_GNUC_UNUSED)
{
    static const char *const faults[][2] = {
        {HEADER "\"a\nb\",1\n\nc,1,8h30\n", "t.txt line 5: time \"8h30\" is not a time (HH:MM:SS)"},
        {HEADER "a,1,8:05:00 PM\n", "is not a time"},
        {HEADER "a,1,8:60:00\n", "is not a time"},
        {HEADER "a,1,,01/02/2021\n", "line 2: date \"01/02/2021\" is not a date"},
        {HEADER "a,1,,2.021033E+07\n", "is not a date"},
        {HEADER "a,1,,20210229\n", "is not a date"},
        {HEADER "a,1,,,1.000\n", "count \"1.000\" is not a whole number"},
        {HEADER "a,1,,,99999999999999999999999\n", "outside the limits of 0 to 100000"},
        {HEADER "a,1e999\n", "is not a number"},
        {HEADER "a,-8,5,8:05:00,20210328,60\n", "line 2: it has 6 fields and the header has 5"},
        {HEADER "\"a,1\nb,2\n", "line 2: a quote is not closed"},
        {HEADER "\"a,1\n\"b\",2\n", "line 2: a quote is not closed"},
        {HEADER "\xcc\xee\xf1\xea\xe2\xe0,1\n", "line 2: stop_id is neither UTF-8 nor Windows-1252"},
        {HEADER "\xd6\xb1\xb4\xef\xb3\xb5,1\n", "line 2: stop_id is neither UTF-8 nor Windows-1252"},
        {"stop_id,time\na,1\n", "line 1: the header has no column lat"},
        {"stop_id,lat,lat\n", "two columns are called lat"},
        {"a,1\nb,2\n", "line 1: expected a header with the columns stop_id,lat"},
        {"\n", "t.txt: the file is empty"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(faults); i++)
        assert_refused(faults[i][0], strlen(faults[i][0]), faults[i][1]);
    assert_refused(HEADER "a\0b,1\n", sizeof HEADER + 5, "line 2: it holds a NUL byte");
}

static void refuses_long_fields_lines_and_files(void **state G_GNUC_UNUSED)
{
    g_autofree char *field = g_strdup_printf(HEADER "%0*d,1\n", MAX_FIELD_BYTES + 1, 0);
    assert_refused(field, strlen(field), "line 2: stop_id is longer than the limit of 1024 bytes");
    g_autofree char *line = g_strdup_printf(HEADER "a,1%*s\n", 8 * MAX_LINE_BYTES, "");
    assert_refused(line, strlen(line), "line 2: it is longer than the limit of 262144 bytes");
    g_auto(Tables) tables = tables_write("# t.txt\n" HEADER);
    g_autofree char *path = g_build_filename(tables.folder, "t.txt", NULL);
    assert_int_equal(truncate(path, (off_t)MAX_FILE_BYTES + 1), 0);
    assert_path_refused(tables.folder, "past the limit of 8 GiB");
}

static char *write_zip(const Tables *tables, const char *const *names, const char *text, zip_int32_t method)
{
    char *path = g_build_filename(tables->folder, "feed.zip", NULL);
    zip_t *zip = zip_open(path, ZIP_CREATE | ZIP_TRUNCATE, NULL);
    for (zip_uint64_t i = 0; names[i]; i++) {
        zip_file_add(zip, names[i], zip_source_buffer(zip, text, strlen(text), 0), 0);
        zip_set_file_compression(zip, i, method, 0);
    }
    assert_int_equal(zip_close(zip), 0);
    return path;
}

static void finds_the_one_folder_in_a_zip_file(void **state G_GNUC_UNUSED)
{
    g_auto(Tables) tables = tables_write("");
    const char *text = HEADER "São €,-8.5,08:05:00,20210328,60\n";
    const char *nested[] = {"__MACOSX/a/._t.txt", "a/old/t.txt", "a/t.txt", NULL};
    g_autofree char *path = write_zip(&tables, nested, text, ZIP_CM_DEFLATE);
    assert_path_reads(path, CLEAN);
    g_free(write_zip(&tables, (const char *[]){"a/t.txt", "b/t.txt", NULL}, text, ZIP_CM_DEFLATE));
    assert_path_refused(path, "it holds both a/t.txt and b/t.txt");
    g_free(write_zip(&tables, (const char *[]){"u.txt", NULL}, text, ZIP_CM_DEFLATE));
    assert_path_refused(path, "t.txt: the file is missing");
}

static void refuses_damaged_zip_files_and_bombs(void **state G_GNUC_UNUSED)
{
    g_auto(Tables) tables = tables_write("");
    const char *names[] = {"t.txt", NULL};
    g_autofree char *path = write_zip(&tables, names, HEADER "stop,1\n", ZIP_CM_STORE);
    g_autofree char *bytes = NULL;
    gsize count;
    assert_true(g_file_get_contents(path, &bytes, &count, NULL));
    *(char *)memmem(bytes, count, "stop,1", 6) = 'x';
    tables_put(&tables, "feed.zip", bytes, count);
    assert_path_refused(path, "t.txt: the zip file is damaged");
    g_autofree char *bomb = g_strnfill(SMALL_FILE_BYTES + 1, '\n');
    g_free(write_zip(&tables, names, bomb, ZIP_CM_DEFLATE));
    assert_path_refused(path, "past the limit of 200 times its packed size");
    tables_put(&tables, "feed.zip", bytes, count / 2);
    assert_path_refused(path, "not a folder or a whole zip file");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_saved_form_as_the_clean_one),
        cmocka_unit_test(reads_wide_encodings_across_buffer_ends),
        cmocka_unit_test(keeps_quotes_that_are_text_and_mends_cut_utf8),
        cmocka_unit_test(refuses_what_is_ambiguous_with_file_line_and_cause),
        cmocka_unit_test(refuses_long_fields_lines_and_files),
        cmocka_unit_test(finds_the_one_folder_in_a_zip_file),
        cmocka_unit_test(refuses_damaged_zip_files_and_bombs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
