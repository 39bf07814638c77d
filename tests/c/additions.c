/* The functions that the 2002 library did not have. */
#define XCDE_NO_SHORT_NAMES
#include "check.h"

#include <pthread.h>

/* These compile only if the header left the names alone. */
enum own_names { TAG, ATTR, WORD };

struct comparison {
    const char *expected;
    size_t left;
};

static int compare(const char *bytes, size_t size, void *context)
{
    struct comparison *comparison = (struct comparison *)context;
    if (comparison == NULL || size > comparison->left || memcmp(bytes, comparison->expected, size) != 0)
        return 0;
    comparison->expected += size;
    comparison->left -= size;
    return 1;
}

static void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "wb");
    CHECK(file != NULL && fputs(text, file) >= 0 && fclose(file) == 0);
}

/* Counts the hits, keeps the last, and closes the cursor. */
static int drain(XCDE_Cursor_Type *cursor, XCDE_Hit_Type *hit)
{
    unsigned char found = 1;
    int count;
    for (count = -1; found; count++)
        OK(XCDE_Next_Hit(hit, &found, cursor));
    CHECK(XCDE_Next_Hit(hit, &found, cursor) == 1 && found == 0);
    OK(XCDE_Close_Cursor(cursor));
    return count;
}

static int hits_across_a_note(const char *configuration)
{
    XCDE_Console_Type console;
    XCDE_Cursor_Type *cursor;
    XCDE_Hit_Type hit;
    int count;

    write_file("noted.xml", "<TEI>the stone<note>Rebuilt.</note> bridge</TEI>");
    OK(XCDE_Build("noted.xml", NULL, configuration, NULL, 0, NULL));
    OK(XCDE_Init_Console("noted.xml", &console));
    OK(XCDE_Search("--phrase \"stone bridge\"", &cursor, &console));
    count = drain(cursor, &hit);
    OK(XCDE_Finalize_Console(&console));
    return count;
}

static void building(void)
{
    XCDE_Console_Type console;
    XCDE_Cursor_Type *cursor;
    XCDE_Hit_Type hit;
    unsigned char flag;
    char *text;

    write_file("new.xml", "<!DOCTYPE a SYSTEM 'new.dtd'><a>l'\350ra &e; &what;</a>");
    write_file("new.dtd", "<!ENTITY e 'outside'>");
    write_file("new.conf", "%word 39\n");
    FAILS(XCDE_Build("new.xml", NULL, NULL, NULL, 0, NULL), "new.xml:1:35: byte 0xE8");
    FAILS(XCDE_Build("new.xml", NULL, "absent.conf", NULL, 0, NULL), "absent.conf");
    FAILS(XCDE_Build("new.xml", NULL, NULL, "klingon", 0, NULL), "unknown encoding");
    FAILS(XCDE_Build("new.xml", NULL, NULL, NULL, 64, NULL), "flags");
    FAILS(XCDE_Build(NULL, NULL, NULL, NULL, 0, NULL), "null");
    OK(XCDE_Build("new.xml", "out", "new.conf", "ISO-8859-1",
                  XCDE_BUILD_LOAD_DTD | XCDE_BUILD_NO_PROXIMITY | XCDE_BUILD_NO_TAGSTRUCT, &text));
    CHECK(is_text(text, "new.xml:1:43: the entity `&what;` has no declaration that was read, and stays as written\n"));

    OK(XCDE_Init_Console("out/new.xml", &console));
    CHECK(XCDE_SettedProximity(&flag, &console) == 1 && flag == 0);
    OK(XCDE_Search("--word \"l'\303\250ra\" --word outside", &cursor, &console));
    CHECK(drain(cursor, &hit) == 1);
    FAILS(XCDE_Search("--phrase outside", &cursor, &console), "need word numbers");
    FAILS(XCDE_Get_Snippet(&hit, 1, 0, &text, &console), "tagstruct");
    OK(XCDE_Finalize_Console(&console));

    CHECK(hits_across_a_note(NULL) == 0);
    CHECK(hits_across_a_note("auto") == 1);
}

static void searching(void)
{
    static const char *const arguments[] = {"--tag", "stage", "--phrase", "FOG BELL", "-i"};
    XCDE_Console_Type console;
    XCDE_Cursor_Type *cursor = NULL;
    XCDE_Hit_Type hit;
    unsigned char found;
    char *text;

    FAILS(XCDE_Search("--word bell", &cursor, &console), "not initialised");
    OK(XCDE_Init_Console("play.xml", &console));
    FAILS(XCDE_Search("--word", &cursor, &console), "bad query");
    FAILS(XCDE_Search(NULL, &cursor, &console), "null");
    FAILS(XCDE_Search("--word bell", NULL, &console), "null");
    FAILS(XCDE_Search_Arguments(3, arguments, &cursor, &console), "bad query");
    FAILS(XCDE_Search_Arguments(-1, arguments, &cursor, &console), "out of range");
    FAILS(XCDE_Search_Arguments(1, NULL, &cursor, &console), "null");
    FAILS(XCDE_Next_Hit(&hit, &found, cursor), "null");
    FAILS(XCDE_Close_Cursor(cursor), "null");

    OK(XCDE_Search_Arguments(5, arguments, &cursor, &console));
    FAILS(XCDE_Next_Hit(NULL, &found, cursor), "null");
    FAILS(XCDE_Next_Hit(&hit, NULL, cursor), "null");
    CHECK(drain(cursor, &hit) == 2);
    CHECK(hit.XCDE_Start == hit.XCDE_End && hit.XCDE_Start_Offset == 3 && hit.XCDE_End_Offset == 4);
    OK(XCDE_Get_Snippet(&hit, 1, XCDE_SNIPPET_MARK, &text, &console));
    CHECK(strstr(text, "<stage type=\"sound\">The <xml_hit>fog bell</xml_hit> rings ... </stage>") != NULL);
    free(text);
    FAILS(XCDE_Get_Snippet(&hit, 1, 2, &text, &console), "flags");
    FAILS(XCDE_Get_Snippet(NULL, 1, 0, &text, &console), "null");
    hit.XCDE_End += (uint64_t)1 << 32;
    FAILS(XCDE_Get_Snippet(&hit, 1, 0, &text, &console), "bad position 42949");

    OK(XCDE_Search("--word bell", &cursor, &console));
    OK(XCDE_Finalize_Console(&console));
    CHECK(drain(cursor, &hit) == 5);
}

/* Checks that the tokens of the classic walk spell a source. */
static void check_walk(const char *source, XCDE_Console_Type *console)
{
    int position = 0, codeword, length;
    unsigned char at_end;
    char *token;

    for (;; position += length) {
        OK(XCDE_Body_Eof(position, &at_end, console));
        if (at_end)
            break;
        OK(XCDE_Get_Body_Forward_Codeword(position, &codeword, &length, console));
        OK(XCDE_Codeword2Token(codeword, length, &token, console));
        CHECK(strncmp(source, token, strlen(token)) == 0);
        source += strlen(token);
        free(token);
    }
    CHECK(*source == '\0');
}

/* Builds a source with the auto rules, and checks its one hit and its walk. */
static void check_reading(const char *source, const char *query, const char *marked)
{
    XCDE_Console_Type console;
    XCDE_Cursor_Type *cursor;
    XCDE_Hit_Type hit;
    char *text;

    write_file("edition.xml", source);
    OK(XCDE_Build("edition.xml", NULL, "auto", NULL, 0, NULL));
    OK(XCDE_Init_Console("edition.xml", &console));
    OK(XCDE_Search(query, &cursor, &console));
    CHECK(drain(cursor, &hit) == 1);
    OK(XCDE_Get_Snippet(&hit, 0, XCDE_SNIPPET_MARK, &text, &console));
    CHECK(strstr(text, marked) != NULL);
    free(text);
    check_walk(source, &console);
    OK(XCDE_Finalize_Console(&console));
}

static void reading(void)
{
    static const char tei[] = "<TEI><p><hi>T</hi>he <choice><sic>grene</sic><corr>green</corr></choice>"
                              "<note>So the print.</note> tree</p></TEI>";
    static const char alto[] = "<alto><TextLine><String CONTENT='fog'/><SP/><String CONTENT='bell'/></TextLine></alto>";

    check_reading(tei, "--phrase 'The green tree'", "<xml_hit>green</xml_hit>");
    check_reading(tei, "--phrase 'grene tree'", "<xml_hit>grene</xml_hit>");
    check_reading(tei, "--phrase 'the print'", "<xml_hit>the print</xml_hit>");
    check_reading(alto, "--phrase 'fog bell'", "bell");
}

static void extracting(void)
{
    XCDE_Console_Type console;
    struct comparison comparison;
    int size;
    char *source = read_file("long.xml", &size);

    comparison.expected = source;
    comparison.left = (size_t)size;
    OK(XCDE_Init_Console("long.xml", &console));
    CHECK(XCDE_Extract(compare, &comparison, &console) == 1 && comparison.left == 0);
    FAILS(XCDE_Extract(compare, NULL, &console), "stopped");
    FAILS(XCDE_Extract(NULL, NULL, &console), "null");
    OK(XCDE_Finalize_Console(&console));
    free(source);
}

static void collecting(void)
{
    static const char *const sources[] = {"long.xml", "play.xml", "bare.xml", "absent.xml"};
    static const char *const names[] = {"a.xml", "b/play.xml", "c.xml", "d.xml"};
    XCDE_Console_Type console, member;
    XCDE_Cursor_Type *cursor;
    XCDE_Hit_Type hit;
    struct comparison comparison;
    char *text, *source;
    int n;

    FAILS(XCDE_Collection_Add("shelf", 4, sources, names, NULL, NULL, 0, NULL), "absent.xml");
    FAILS(XCDE_Collection_Compact("shelf"), "no collection");
    CHECK(XCDE_Collection_Add("shelf", 3, sources, names, NULL, NULL, 0, &text) == 1 && is_text(text, ""));
    FAILS(XCDE_Collection_Remove("shelf", "d.xml"), "no document named d.xml");
    OK(XCDE_Collection_Remove("shelf", "c.xml"));
    OK(XCDE_Init_Console("shelf", &console));
    OK(XCDE_Collection_Compact("shelf"));

    CHECK(XCDE_Get_Document_Names(&text, &n, &console) == 1 && n == 2 && strcmp(text + 6, "b/play.xml") == 0);
    CHECK(is_text(text, "a.xml"));
    OK(XCDE_Search("--word bell", &cursor, &console));
    CHECK(drain(cursor, &hit) == 5);
    CHECK(XCDE_Get_Document_Name(hit.XCDE_Document, &text, &console) == 1 && is_text(text, "b/play.xml"));
    FAILS(XCDE_Get_Document_Name(77, &text, &console), "no document has the number");
    CHECK(XCDE_Get_Snippet(&hit, 1, 0, &text, &console) == 1 && strstr(text, "fog bell rings") != NULL);
    free(text);
    FAILS(XCDE_Get_Num_Tokens(&n, &console), "on a collection");
    FAILS(XCDE_Init_Member_Console("c.xml", &member, &console), "no document named");
    OK(XCDE_Init_Member_Console("b/play.xml", &member, &console));
    OK(XCDE_Finalize_Console(&console));

    FAILS(XCDE_Get_Document_Names(&text, &n, &member), "not on a collection");
    comparison.expected = source = read_file("play.xml", &n);
    comparison.left = (size_t)n;
    CHECK(XCDE_Extract(compare, &comparison, &member) == 1 && comparison.left == 0);
    OK(XCDE_Finalize_Console(&member));
    free(source);
}

static void evaluating(void)
{
    static const char *const bindings[] = {"$who=pilot", "xmlns:l=urn:example:logbook", "ref=type", "id=n", "oops"};
    XCDE_Console_Type console;
    struct comparison comparison;

    OK(XCDE_Init_Console("play.xml", &console));
    comparison.expected = "bell1887-11-03when=\"1887-11-03\"0";
    comparison.left = strlen(comparison.expected);
    OK(XCDE_XPath("//sp[@who = $who]//hi | //l:entry/@when", 4, bindings, XCDE_XPATH_TEXT, compare, &comparison, &console));
    OK(XCDE_XPath("//@when", 0, NULL, 0, compare, &comparison, &console));
    OK(XCDE_XPath("count(//l)", 0, NULL, XCDE_XPATH_STRICT_NS, compare, &comparison, &console));
    CHECK(comparison.left == 0);
    FAILS(XCDE_XPath("//l[", 0, NULL, 0, compare, NULL, &console), "column 5");
    FAILS(XCDE_XPath("//l", 5, bindings, 0, compare, NULL, &console), "not a binding");
    FAILS(XCDE_XPath("//l", 0, NULL, 0, compare, NULL, &console), "stopped");
    OK(XCDE_Finalize_Console(&console));
}

static int add_row(const char *const *cells, int count, void *table)
{
    int i;
    for (i = 0; i < count; i++) {
        strcat((char *)table, cells[i] ? cells[i] : "NULL");
        strcat((char *)table, i + 1 < count ? "," : ";");
    }
    return 1;
}

static void making_a_table(void)
{
    static const char *const columns[] = {"@n", "s", "count(s)", "upper-case("};
    XCDE_Console_Type console;
    char table[100] = "";

    write_file("words.xml", "<d><e n='1'><s> a  b</s><s>c</s></e><e/></d>");
    OK(XCDE_Build("words.xml", NULL, NULL, NULL, 0, NULL));
    OK(XCDE_Init_Console("words.xml", &console));
    OK(XCDE_XPath_Rows("//e", 3, columns, 0, NULL, 0, add_row, table, &console));
    OK(XCDE_XPath_Rows("//e[s]", 1, columns + 1, 0, NULL, XCDE_XPATH_KEEP_SPACE, add_row, table, &console));
    CHECK(strcmp(table, "1,a b | c,2;NULL,NULL,0; a  b | c;") == 0);
    FAILS(XCDE_XPath_Rows("//e", 4, columns, 0, NULL, 0, add_row, table, &console), "column 4");
    OK(XCDE_Finalize_Console(&console));
}

static void searching_in_plain_words(void)
{
    static const char *const options[] = {"stem=en", "not-in=note", "colour=red"};
    XCDE_Console_Type console;
    XCDE_Cursor_Type *cursor;
    XCDE_Hit_Type hit;
    char *text;

    write_file("poem.xml", "<TEI><div n='2'><l n='6'>Temples with a dome</l><l n='7'>a chapel<note>temple</note></l></div></TEI>");
    OK(XCDE_Build("poem.xml", NULL, NULL, NULL, 0, NULL));
    OK(XCDE_Init_Console("poem.xml", &console));
    OK(XCDE_Search_Plain("temple OR chapel", 2, options, &cursor, &console));
    CHECK(drain(cursor, &hit) == 2);
    CHECK(XCDE_Get_Citation(&hit, &text, &console) == 1 && is_text(text, "2.7"));
    OK(XCDE_Search_Plain("temple* -dome", 0, NULL, &cursor, &console));
    CHECK(drain(cursor, &hit) == 1);
    {
        double best, second;
        unsigned char found;
        OK(XCDE_Search_Ranked("temple chapel", 1, options, 2, &cursor, &console));
        FAILS(XCDE_Get_Score(&best, cursor), "no ranked hit");
        OK(XCDE_Next_Hit(&hit, &found, cursor));
        OK(XCDE_Get_Score(&best, cursor));
        CHECK(XCDE_Get_Citation(&hit, &text, &console) == 1 && is_text(text, "2.7"));
        OK(XCDE_Next_Hit(&hit, &found, cursor));
        CHECK(XCDE_Get_Score(&second, cursor) == 1 && 0 < second && second < best);
        CHECK(drain(cursor, &hit) == 0);
    }
    FAILS(XCDE_Search_Ranked("(temple", 0, NULL, 2, &cursor, &console), "column");
    FAILS(XCDE_Get_Citation(NULL, &text, &console), "null");
    FAILS(XCDE_Search_Plain("temple OR", 0, NULL, &cursor, &console), "column 10");
    FAILS(XCDE_Search_Plain("temple", 3, options, &cursor, &console), "colour=red");
    OK(XCDE_Finalize_Console(&console));
}

static void *search_deeply(void *console)
{
    static char query[9000];
    XCDE_Cursor_Type *cursor;
    XCDE_Hit_Type hit;
    int i;

    for (i = 0; i < 999; i++)
        strcat(query, "--tag a ");
    OK(XCDE_Search(query, &cursor, (XCDE_Console_Type *)console));
    CHECK(drain(cursor, &hit) == 2);

    strcpy(query, "--word --xml_regexp ");
    for (i = 0; i < 241; i++)
        strcat(query, i < 120 ? "(" : i == 120 ? "w" : ")");
    OK(XCDE_Search(query, &cursor, (XCDE_Console_Type *)console));
    CHECK(drain(cursor, &hit) == 1);
    return NULL;
}

static void searching_on_a_small_stack(void)
{
    static char source[8000];
    XCDE_Console_Type console;
    pthread_attr_t attributes;
    pthread_t thread;
    int i;

    for (i = 0; i < 2001; i++)
        strcat(source, i < 1000 ? "<a>" : i == 1000 ? "w" : "</a>");
    write_file("deep.xml", source);
    OK(XCDE_Build("deep.xml", NULL, NULL, NULL, 0, NULL));
    OK(XCDE_Init_Console("deep.xml", &console));
    /* Some systems allow no stack so small, and keep their default. */
    CHECK(pthread_attr_init(&attributes) == 0);
    pthread_attr_setstacksize(&attributes, 64 * 1024);
    CHECK(pthread_create(&thread, &attributes, search_deeply, &console) == 0 && pthread_join(thread, NULL) == 0);
    pthread_attr_destroy(&attributes);
    OK(XCDE_Finalize_Console(&console));
}

static void merging(void)
{
    const char *others[] = { "first.xml", "second.xml" }, *absent[] = { "second.xml", "absent.xml" };
    XCDE_Console_Type console;
    char *text;
    int count;

    write_file("first.xml", "<a>one</a>");
    write_file("second.xml", "<a>two</a>");
    OK(XCDE_Build("first.xml", NULL, NULL, NULL, 0, NULL));
    OK(XCDE_Build("second.xml", NULL, NULL, NULL, 0, NULL));
    OK(XCDE_Collection_Merge("merged", 1, others, NULL));
    FAILS(XCDE_Collection_Merge("merged", 2, absent, NULL), "absent.xml: no index");
    OK(XCDE_Init_Console("merged", &console));
    CHECK(XCDE_Get_Document_Names(&text, &count, &console) == 1 && count == 1 && is_text(text, "first.xml"));
    OK(XCDE_Finalize_Console(&console));

    CHECK(XCDE_Collection_Merge("merged", 2, others, &text) == 1 && is_text(text, ""));
    OK(XCDE_Init_Console("merged", &console));
    CHECK(XCDE_Get_Document_Names(&text, &count, &console) == 1 && count == 2 && is_text(text, "first.xml"));
    OK(XCDE_Finalize_Console(&console));
}

static void travelling_in_time(void)
{
    const char *sources[] = { "faulty.xml", "dated.xml" }, *names[] = { "a", "b" };
    const char *in_1905[] = { "valid=1905" }, *unknown[] = { "when=1905" };
    const char *expected = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<r><p from=\"1900\" to=\"1910\">old</p></r>\n";
    struct comparison comparison;
    XCDE_Console_Type console;
    XCDE_Cursor_Type *cursor;
    XCDE_Time_Type *times;
    XCDE_Hit_Type hit;
    unsigned char found;
    char *text;
    int count;

    write_file("dated.xml", "<r><p from='1900' to='1910'>old</p><p from='1911'>new</p></r>");
    write_file("faulty.xml", "<r><p from='1910' to='1900'>reversed</p></r>");
    OK(XCDE_Collection_Add("history", 2, sources, names, NULL, NULL, 0, NULL));
    OK(XCDE_Init_Console("history", &console));
    FAILS(XCDE_Index_Times("roman", NULL, &console), "no such profile");
    CHECK(XCDE_Index_Times("tei", &text, &console) == 1 && strstr(text, "history/a:1:") == text);
    free(text);
    FAILS(XCDE_Search_Temporal("//p", "tei", 1, unknown, &cursor, &console), "when=1905");
    OK(XCDE_Search_Temporal("//p", "tei", 0, NULL, &cursor, &console));
    FAILS(XCDE_Get_Times(&times, &count, cursor), "no temporal hit");
    FAILS(XCDE_Next_Hit(&hit, &found, cursor), "history/a:1:");
    CHECK(XCDE_Next_Hit(&hit, &found, cursor) == 1 && found);
    CHECK(XCDE_Get_Times(&times, &count, cursor) == 1 && count == 1);
    CHECK(strcmp(times->XCDE_Valid_From, "1900-01-01") == 0 && strcmp(times->XCDE_Valid_To, "1910-12-31") == 0);
    CHECK(times->XCDE_Transaction_From[0] == 0);
    free(times);
    CHECK(drain(cursor, &hit) == 1);
    FAILS(XCDE_Slice("tei", 1, in_1905, compare, NULL, &found, &console), "one of its documents");
    OK(XCDE_Finalize_Console(&console));

    OK(XCDE_Init_Console("history/b", &console));
    OK(XCDE_Search_Temporal("//p", "tei", 1, in_1905, &cursor, &console));
    CHECK(drain(cursor, &hit) == 1);
    comparison.expected = expected;
    comparison.left = strlen(expected);
    CHECK(XCDE_Slice("tei", 1, in_1905, compare, &comparison, &found, &console) == 1 && found && comparison.left == 0);
    OK(XCDE_Finalize_Console(&console));
}

static int count_violation(const char *file, uint64_t line, uint64_t column, const char *element, const char *message,
                           void *context)
{
    if (context == NULL)
        return 0;
    ++*(int *)context;
    CHECK(strstr(file, "wrong.xml") && line == 2 && column >= 1 && strstr(element, "/log") == element && *message);
    return 1;
}

static void validating(void)
{
    const char *files[] = { "log.dtd" }, *absent[] = { "absent.xsd" }, *sources[] = { "wrong.xml" };
    XCDE_Schema_Type *schema;
    unsigned char valid;
    int count = 0;

    write_file("log.dtd", "<!ELEMENT log (day*)> <!ELEMENT day EMPTY>");
    write_file("right.xml", "<!DOCTYPE log SYSTEM 'log.dtd'><log><day/></log>");
    write_file("wrong.xml", "<log>\n<day a='1'/><day b='2'/><day c='3'/></log>");
    FAILS(XCDE_Read_Schema(1, absent, &schema), "absent.xsd");
    FAILS(XCDE_Read_Schema(0, NULL, &schema), "needs a file");
    OK(XCDE_Read_Schema(1, files, &schema));
    CHECK(XCDE_Validate("right.xml", NULL, 0, 0, NULL, NULL, &valid) == 1 && valid);
    CHECK(XCDE_Validate("right.xml", schema, 0, 9, count_violation, &count, &valid) == 1 && valid && count == 0);
    CHECK(XCDE_Validate("wrong.xml", schema, 0, 0, NULL, NULL, &valid) == 1 && !valid);
    CHECK(XCDE_Validate("wrong.xml", schema, 0, 2, count_violation, &count, &valid) == 1 && !valid && count == 2);
    OK(XCDE_Collection_Add("logs", 1, sources, sources, NULL, NULL, 0, NULL));
    CHECK(XCDE_Validate("logs/wrong.xml", schema, 0, 9, count_violation, &count, &valid) == 1 && count == 2 + 3);
    FAILS(XCDE_Validate("wrong.xml", schema, 0, 9, count_violation, NULL, &valid), "callback stopped");
    FAILS(XCDE_Validate("log.dtd", schema, 0, 0, NULL, NULL, &valid), "log.dtd:1:");
    FAILS(XCDE_Free_Schema(NULL), "the schema is null");
    OK(XCDE_Free_Schema(schema));
}

int main(void)
{
    char *text;

    CHECK(XCDE_Get_Last_Error(&text) == 1 && is_text(text, ""));
    FAILS(XCDE_Get_Last_Error(NULL), "null");
    FAILS(XCDE_Get_Version(NULL), "null");
    building();
    searching();
    reading();
    extracting();
    collecting();
    evaluating();
    searching_in_plain_words();
    making_a_table();
    searching_on_a_small_stack();
    merging();
    travelling_in_time();
    validating();
    OK(XCDE_Get_Version(&text));
    puts(text);
    free(text);
    return 0;
}
