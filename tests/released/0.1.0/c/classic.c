/*
 * The 42 classic functions and their aliases, on success and on each error.
 * play.xml is the sample; bare.xml is the same without proximity or tagstruct.
 */
#include "check.h"

#define UNTOUCHED (-77)

/* Outputs for the calls that must fail, which may not change them. */
static int no_int = UNTOUCHED, *no_ints = &no_int;
static unsigned char no_flag = 77;
static char *no_text = (char *)&no_flag;
static struct XCDE_IL_Couple_Struct_Type origin, *no_couples = &origin;
static struct XCDE_IL_Triple_Struct_Type a_triple, *no_triples = &a_triple;

static void outputs_are_untouched(void)
{
    CHECK(no_int == UNTOUCHED && no_ints == &no_int && no_flag == 77 && no_text == (char *)&no_flag);
    CHECK(no_couples == &origin && no_triples == &a_triple);
}

/* Counts the tokens that have a list, and uses the API freely to find out. */
static int counts_words(int codeword, int length, XCDE_Console_Type *console)
{
    XCDE_IL_Couple_Type *list;
    unsigned char dict;
    int rank, dict_rank, n;
    OK(XCDE_Codeword2Rank(codeword, length, &rank, console));
    OK(XCDE_Rank2Dict(rank, &dict, &dict_rank, console));
    OK(XCDE_Get_IL_ListPos(rank, &list, &n, console));
    free(list);
    return dict == WORD && n > 0;
}

static int opens_another_window(int codeword, int length, XCDE_Console_Type *console)
{
    char *text;
    int back, forward;
    OK(XCDE_Get_Body_TextWindow(0, &text, 1, XCDE_FORWARD, &back, &forward, counts_words, console));
    free(text);
    return counts_words(codeword, length, console);
}

static int finalizes(int codeword, int length, XCDE_Console_Type *console)
{
    XCDE_Finalize_Console(console);
    return codeword >= 0 && length > 0;
}

/* Calls everything with sound arguments, but for the console and the outputs given. */
static void everything_fails(XCDE_Console_Type *c, int null_outputs, const char *cause)
{
    int *i = null_outputs ? NULL : &no_int, **is = null_outputs ? NULL : &no_ints;
    unsigned char *f = null_outputs ? NULL : &no_flag;
    char **t = null_outputs ? NULL : &no_text;

    if (!null_outputs) {
        FAILS(XCDE_Finalize_Console(c), cause);
        FAILS(XCDE_Decompress_Dictionary(TAG, c), cause);
        FAILS(XCDE_Load_Dictionary(TAG, c), cause);
    }
    FAILS(XCDE_Get_Source_Filesize(i, c), cause);
    FAILS(XCDE_Get_Source_Filename(t, c), cause);
    FAILS(XCDE_Get_Header_Filesize(i, c), cause);
    FAILS(XCDE_Get_Header_Filename(t, c), cause);
    FAILS(XCDE_Get_Body_Filesize(i, c), cause);
    FAILS(XCDE_Get_Body_Filename(t, c), cause);
    FAILS(XCDE_Get_IL_Filesize(i, c), cause);
    FAILS(XCDE_Get_IL_Filename(t, c), cause);
    FAILS(XCDE_Get_Dict_Cmp_Filesize(TAG, i, c), cause);
    FAILS(XCDE_Get_Dict_Cmp_Filename(TAG, t, c), cause);
    FAILS(XCDE_Get_Dict_Dcmptmp_Filesize(TAG, i, c), cause);
    FAILS(XCDE_Get_Dict_Dcmptmp_Filename(TAG, t, c), cause);
    FAILS(XCDE_Get_Tagstruct_Filesize(i, c), cause);
    FAILS(XCDE_Get_Tagstruct_Filename(t, c), cause);
    FAILS(XCDE_Get_Num_El_Dict(TAG, i, c), cause);
    FAILS(XCDE_Get_Num_El_Dictlev(1, TAG, i, c), cause);
    FAILS(XCDE_DictEl2Lev(TAG, 1, i, c), cause);
    FAILS(XCDE_Search_Tag_Dictionary("l", i, c), cause);
    FAILS(XCDE_Search_Attr_Dictionary("n", "1", is, &no_int, XCDE_EXACT, XCDE_EXACT, XCDE_CASE, XCDE_CASE, 0, 0, c), cause);
    FAILS(XCDE_Search_Word_Dictionary("bell", &no_ints, i, XCDE_EXACT, XCDE_CASE, 0, c), cause);
    FAILS(XCDE_Get_IL_ListPos(0, &no_couples, i, c), cause);
    FAILS(XCDE_Get_IL_ListPosProx(0, &no_triples, i, c), cause);
    FAILS(XCDE_SettedProximity(f, c), cause);
    FAILS(XCDE_Setted_Proximity(f, c), cause);
    FAILS(XCDE_Get_Body_Forward_Codeword(0, &no_int, i, c), cause);
    FAILS(XCDE_Get_Body_Backward_Codeword(2, i, &no_int, c), cause);
    FAILS(XCDE_Get_Body_TextWindow(0, &no_text, 1, XCDE_FORWARD, &no_int, i, counts_words, c), cause);
    FAILS(XCDE_Body_Eof(0, f, c), cause);
    FAILS(XCDE_Get_Body_Eof(0, f, c), cause);
    FAILS(XCDE_Get_Tagstruct_Tags_Enclosing(&origin, is, &no_int, c), cause);
    FAILS(XCDE_SettedTagstruct(f, c), cause);
    FAILS(XCDE_Setted_Tagstruct(f, c), cause);
    FAILS(XCDE_Get_Setted_Tagstruct(f, c), cause);
    FAILS(XCDE_Dict2Rank(TAG, 1, i, c), cause);
    FAILS(XCDE_Rank2Dict(0, f, &no_int, c), cause);
    FAILS(XCDE_Codeword2Rank(0, 2, i, c), cause);
    FAILS(XCDE_Codeword2Token(0, 2, t, c), cause);
    FAILS(XCDE_Rank2Token(0, t, c), cause);
    FAILS(XCDE_Get_Num_Tokens(i, c), cause);
    FAILS(XCDE_Get_Maxcwlen(i, c), cause);
    FAILS(XCDE_Get_Num_El_Lev(1, i, c), cause);
    outputs_are_untouched();
}

static void life_cycle(void)
{
    XCDE_Console_Type console, many[40];
    unsigned char flag;
    int i, round, n;

    CHECK(XCDE_ConsoleInitialized(&flag, &console) == 1 && flag == 0);
    FAILS(XCDE_ConsoleInitialized(&no_flag, NULL), "null");
    FAILS(XCDE_Console_Initialized(NULL, &console), "null");
    FAILS(XCDE_Init_Console("play.xml", NULL), "null");
    FAILS(XCDE_Init_Console(NULL, &console), "null");
    FAILS(XCDE_Init_Console("absent.xml", &console), "absent.xml: no index");
    everything_fails(NULL, 0, "console is null");
    everything_fails(&console, 0, "not initialised");

    OK(XCDE_Init_Console("play.xml", &console));
    FAILS(XCDE_Init_Console("bare.xml", &console), "already");
    CHECK(XCDE_Console_Initialized(&flag, &console) == 1 && flag == 1);
    CHECK(XCDE_SettedProximity(&flag, &console) == 1 && flag == 1);
    everything_fails(&console, 1, "output pointer is null");
    OK(XCDE_Dict2Rank(TAG, 1, &n, &console));
    OK(XCDE_Finalize_Console(&console));
    everything_fails(&console, 0, "not initialised");

    /* The second round puts the other document at each address. */
    for (round = 0; round < 2; round++) {
        for (i = 0; i < 40; i++)
            OK(XCDE_Init_Console((i + round) % 2 ? "long.xml" : "play.xml", &many[i]));
        for (i = 0; i < 80; i++)
            CHECK(XCDE_Body_Eof(5000, &flag, &many[i % 40]) == ((i + round) % 2 ? 1 : -1));
        for (i = 0; i < 40; i++)
            OK(XCDE_Finalize_Console(&many[i]));
    }
}

/* Frees `name`. */
static void is_file(char *name, int size, const char *expected)
{
    int actual;
    free(read_file(name, &actual));
    CHECK(is_text(name, expected) && size == actual);
}

static void files(XCDE_Console_Type *c)
{
    char *name, expected[32];
    int size;
    unsigned char dict;

    CHECK(XCDE_Get_Source_Filename(&name, c) == 1 && XCDE_Get_Source_Filesize(&size, c) == 1);
    is_file(name, size, "play.xml");
    CHECK(XCDE_Get_Header_Filename(&name, c) == 1 && XCDE_Get_Header_Filesize(&size, c) == 1);
    is_file(name, size, "play.xml.head");
    CHECK(XCDE_Get_Body_Filename(&name, c) == 1 && XCDE_Get_Body_Filesize(&size, c) == 1);
    is_file(name, size, "play.xml.body");
    CHECK(XCDE_Get_IL_Filename(&name, c) == 1 && XCDE_Get_IL_Filesize(&size, c) == 1);
    is_file(name, size, "play.xml.il");
    CHECK(XCDE_Get_Tagstruct_Filename(&name, c) == 1 && XCDE_Get_Tagstruct_Filesize(&size, c) == 1);
    is_file(name, size, "play.xml.tagstruct");
    for (dict = XCDE_TAG; dict <= XCDE_WORD; dict++) {
        CHECK(XCDE_Get_Dict_Cmp_Filename(dict, &name, c) == 1 && XCDE_Get_Dict_Cmp_Filesize(dict, &size, c) == 1);
        sprintf(expected, "play.xml.dict.%d.cmp", dict);
        is_file(name, size, expected);
    }
    FAILS(XCDE_Get_Dict_Cmp_Filename(3, &no_text, c), "3 is not");
    FAILS(XCDE_Get_Dict_Cmp_Filesize(3, &no_int, c), "3 is not");
}

/* Runs before any dictionary of the console was used. */
static void dictionaries(XCDE_Console_Type *c)
{
    int tokens, longest, level, n, i, rank, size, actual, by_level[5] = {0, 0, 0, 0, 0};
    unsigned char dict, found;
    char *name, *plain, *next, *token;

    FAILS(XCDE_Search_Word_Dictionary("(", &no_ints, &no_int, XCDE_REGEX, XCDE_CASE, 0, c), "unclosed");
    for (dict = TAG; dict <= WORD; dict++) {
        FAILS(XCDE_Load_Dictionary(dict, c), "neither");
        FAILS(XCDE_Get_Dict_Dcmptmp_Filename(dict, &no_text, c), "neither");
        FAILS(XCDE_Get_Dict_Dcmptmp_Filesize(dict, &no_int, c), "neither");
    }
    CHECK(XCDE_Search_Tag_Dictionary("L", &n, c) == 1 && n == 0);
    OK(XCDE_Decompress_Dictionary(ATTR, c));
    OK(XCDE_Decompress_Dictionary(WORD, c));
    FAILS(XCDE_Decompress_Dictionary(WORD, c), "already");
    FAILS(XCDE_Decompress_Dictionary(3, c), "3 is not");

    OK(XCDE_Get_Num_Tokens(&tokens, c));
    CHECK(XCDE_Get_Maxcwlen(&longest, c) == 1 && longest == 2);
    FAILS(XCDE_Rank2Token(tokens, &no_text, c), "no token has rank");
    FAILS(XCDE_Rank2Dict(tokens, &no_flag, &no_int, c), "no token has rank");
    FAILS(XCDE_Get_IL_ListPos(tokens, &no_couples, &no_int, c), "no token has rank");
    FAILS(XCDE_Rank2Token(-1, &no_text, c), "out of range");
    for (dict = TAG; dict <= WORD; dict++) {
        int in_level[5] = {0, 0, 0, 0, 0};
        OK(XCDE_Load_Dictionary(dict, c));
        OK(XCDE_Get_Dict_Dcmptmp_Filesize(dict, &size, c));
        OK(XCDE_Get_Dict_Dcmptmp_Filename(dict, &name, c));
        next = plain = read_file(name, &actual);
        OK(XCDE_Get_Num_El_Dict(dict, &n, c));
        for (i = 1; i <= n; i++) {
            int dict_rank;
            OK(XCDE_Dict2Rank(dict, i, &rank, c));
            CHECK(XCDE_Rank2Dict(rank, &found, &dict_rank, c) == 1 && found == dict && dict_rank == i);
            CHECK(XCDE_Rank2Token(rank, &token, c) == 1 && is_text(token, next));
            next += strlen(next) + 1;
            OK(XCDE_DictEl2Lev(dict, i, &level, c));
            in_level[level]++;
            by_level[level]++;
        }
        CHECK(next - plain == size && actual == size);
        FAILS(XCDE_Dict2Rank(dict, 0, &no_int, c), "has no rank");
        FAILS(XCDE_DictEl2Lev(dict, n + 1, &no_int, c), "has no rank");
        tokens -= n;
        for (level = 1; level <= longest; level++)
            CHECK(XCDE_Get_Num_El_Dictlev(level, dict, &n, c) == 1 && n == in_level[level]);
        free(plain);
        free(name);
    }
    CHECK(tokens == 0);
    for (level = 1; level <= longest; level++)
        CHECK(XCDE_Get_Num_El_Lev(level, &n, c) == 1 && n == by_level[level]);
    FAILS(XCDE_Get_Num_El_Lev(0, &no_int, c), "level");
    FAILS(XCDE_Get_Num_El_Dictlev(longest + 1, TAG, &no_int, c), "level");
    FAILS(XCDE_Get_Num_El_Dict(3, &no_int, c), "3 is not");
    FAILS(XCDE_Codeword2Rank(0, 5, &no_int, c), "no token has");
    FAILS(XCDE_Codeword2Token(128, 1, &no_text, c), "no token has");
}

/* Whether the tokens are exactly those in `expected`, each between bars. Frees `dict_ranks`. */
static int are_tokens(unsigned char dict, int *dict_ranks, int n, const char *expected, XCDE_Console_Type *c)
{
    int i, rank, same = (n == 0) == (dict_ranks == NULL);
    size_t length = 1;
    char *token, barred[80];
    for (i = 0; i < n; i++) {
        OK(XCDE_Dict2Rank(dict, dict_ranks[i], &rank, c));
        OK(XCDE_Rank2Token(rank, &token, c));
        sprintf(barred, "|%.70s|", token);
        same = same && strstr(expected, barred) != NULL;
        length += strlen(token) + 1;
        free(token);
    }
    free(dict_ranks);
    return same && length == strlen(expected);
}

#define WORDS(pattern, mode, letter_case, errors, expected)                          \
    CHECK(XCDE_Search_Word_Dictionary(pattern, &ranks, &n, mode, letter_case, errors, c) == 1 && \
          are_tokens(WORD, ranks, n, expected, c))
#define ATTRS(name, name_mode, value, value_mode, expected)                                                  \
    CHECK(XCDE_Search_Attr_Dictionary(name, value, &ranks, &n, name_mode, value_mode, XCDE_CASE, XCDE_NOCASE, 0, \
                                      value_mode == XCDE_ERROR, c) == 1 &&                                   \
          are_tokens(ATTR, ranks, n, expected, c))
#define BAD_WORDS(pattern, mode, letter_case, errors, cause) \
    FAILS(XCDE_Search_Word_Dictionary(pattern, &no_ints, &no_int, mode, letter_case, errors, c), cause)
#define BAD_ATTRS(name, name_mode, value_mode, cause) \
    FAILS(XCDE_Search_Attr_Dictionary(name, "1", &no_ints, &no_int, name_mode, value_mode, XCDE_CASE, XCDE_CASE, 0, 0, c), cause)

static void searches(XCDE_Console_Type *c)
{
    int *ranks, n;

    WORDS("bell", XCDE_EXACT, XCDE_CASE, 0, "|bell|");
    WORDS("bell", XCDE_EXACT, XCDE_NOCASE, 0, "|bell|Bell|");
    WORDS("caf", XCDE_PREFIX, XCDE_CASE, 0, "|caf\303\251|");
    WORDS("ing", XCDE_SUFFIX, XCDE_CASE, 0, "|ring|nothing|morning|falling|");
    WORDS("nne", XCDE_CONTAINED, XCDE_CASE, 0, "|Gannet|");
    WORDS("RING", XCDE_ERROR, XCDE_NOCASE, 1, "|ring|rings|rung|");
    WORDS("r.ngs?", XCDE_REGEX, XCDE_CASE, 0, "|ring|rings|rung|");
    WORDS("[ <&].*|lost", XCDE_REGEXP, XCDE_CASE, 0, "|");
    BAD_WORDS("ring", XCDE_ERROR, XCDE_NOCASE, 0, "at least one error");
    BAD_WORDS("ring", XCDE_ERROR, XCDE_CASE, 1, "XCDE_NOCASE");
    BAD_WORDS("ring", XCDE_EXACT, XCDE_CASE, 1, "only XCDE_ERROR");
    BAD_WORDS("ring", XCDE_ANYVALUE, XCDE_CASE, 0, "not a mode");
    BAD_WORDS("ring", XCDE_EXACT, 9, 0, "XCDE_CASE");
    BAD_WORDS(NULL, XCDE_EXACT, XCDE_CASE, 0, "null");
    BAD_WORDS("caf\351", XCDE_EXACT, XCDE_CASE, 0, "UTF-8");

    ATTRS("who", XCDE_EXACT, "PILOT", XCDE_EXACT, "|who=\"pilot\"|");
    ATTRS(NULL, XCDE_ANYVALUE, "pilot", XCDE_EXACT, "|who=\"pilot\"|xml:id=\"pilot\"|");
    ATTRS("to", XCDE_PREFIX, NULL, XCDE_ANYVALUE, "|tone=\"plain\"|tone=\"aside\"|");
    ATTRS("who", XCDE_EXACT, "pilot", XCDE_TOKEN_EXACT, "|who=\"pilot\"|who=\"keeper pilot\"|");
    ATTRS("who", XCDE_EXACT, "pil", XCDE_TOKEN_PREFIX, "|who=\"pilot\"|who=\"keeper pilot\"|");
    ATTRS("who", XCDE_EXACT, "per", XCDE_TOKEN_SUFFIX, "|who=\"keeper\"|who=\"keeper pilot\"|");
    ATTRS("type", XCDE_EXACT, "sene", XCDE_ERROR, "|type=\"scene\"|");
    ATTRS("xmlns", XCDE_PREFIX, NULL, XCDE_ANYVALUE, "|");
    BAD_ATTRS("n", XCDE_ANYVALUE, XCDE_ANYVALUE, "both");
    BAD_ATTRS("n", XCDE_TOKEN_EXACT, XCDE_EXACT, "not a mode");
    BAD_ATTRS("n", XCDE_EXACT, XCDE_ERROR, "at least one error");
    BAD_ATTRS(NULL, XCDE_EXACT, XCDE_EXACT, "null");
    FAILS(XCDE_Search_Tag_Dictionary(NULL, &no_int, c), "null");
}

static int rank_of_word(const char *word, XCDE_Console_Type *c)
{
    int *ranks, n, rank;
    CHECK(XCDE_Search_Word_Dictionary(word, &ranks, &n, XCDE_EXACT, XCDE_CASE, 0, c) == 1 && n == 1);
    OK(XCDE_Dict2Rank(WORD, ranks[0], &rank, c));
    free(ranks);
    return rank;
}

static int has_path(XCDE_IL_Couple_Type *point, const char *expected, XCDE_Console_Type *c)
{
    int *ranks, n, i;
    char path[200] = "", *token;
    OK(XCDE_Get_Tagstruct_Tags_Enclosing(point, &ranks, &n, c));
    for (i = 0; i < n; i++) {
        OK(XCDE_Rank2Token(ranks[i], &token, c));
        sprintf(path + strlen(path), "/%.20s", token);
        free(token);
    }
    free(ranks);
    return strcmp(path, expected) == 0;
}

static void lists(XCDE_Console_Type *c, XCDE_Console_Type *bare)
{
    XCDE_IL_Couple_Type *list, *divs;
    XCDE_IL_Triple_Type *triples;
    int n, rank, codeword, length, *ranks;
    unsigned char flag;

    /* The title is "The Light on &rock;", and the entity is "Gannet Rock". */
    CHECK(XCDE_Get_IL_ListPos(rank_of_word("Rock", c), &list, &n, c) == 1 && n == 2 && list[0].XCDE_Offset == 2);
    CHECK(XCDE_Get_IL_ListPosProx(rank_of_word("Rock", c), &triples, &n, c) == 1 && n == 2);
    CHECK(triples[0].XCDE_Position == list[0].XCDE_Position && triples[0].XCDE_Offset == 2 && triples[0].XCDE_Proximity == 4);
    CHECK(has_path(&list[0], "/play/title", c) && has_path(&list[1], "/play/div/div/sp/l", c) && has_path(&origin, "", c));
    OK(XCDE_Get_Body_Forward_Codeword(list[0].XCDE_Position, &codeword, &length, c));
    list[0].XCDE_Offset = 3;
    FAILS(XCDE_Get_Tagstruct_Tags_Enclosing(list, &no_ints, &no_int, c), "displacement");
    list[0].XCDE_Position = 1 << 20;
    FAILS(XCDE_Get_Tagstruct_Tags_Enclosing(list, &no_ints, &no_int, c), "bad position");
    FAILS(XCDE_Get_Tagstruct_Tags_Enclosing(NULL, &no_ints, &no_int, c), "null");
    free(triples);
    free(list);
    OK(XCDE_Codeword2Rank(codeword, length, &rank, c));
    CHECK(XCDE_Get_IL_ListPos(rank, &list, &n, c) == 1 && n == 0 && list == NULL);
    CHECK(XCDE_Get_IL_ListPosProx(rank, &triples, &n, c) == 1 && n == 0 && triples == NULL);

    /* One div holds the other two. */
    CHECK(XCDE_Search_Tag_Dictionary("div", &n, c) == 1 && XCDE_Dict2Rank(TAG, n, &rank, c) == 1);
    CHECK(XCDE_Get_IL_ListPos(rank, &divs, &n, c) == 1 && n == 6);
    CHECK(divs[0].XCDE_Position < divs[2].XCDE_Position && divs[5].XCDE_Position < divs[1].XCDE_Position);
    FAILS(XCDE_Get_IL_ListPosProx(rank, &no_triples, &no_int, c), "no proximity");
    OK(XCDE_Search_Attr_Dictionary("type", "act", &ranks, &n, XCDE_EXACT, XCDE_EXACT, XCDE_CASE, XCDE_CASE, 0, 0, c));
    OK(XCDE_Dict2Rank(ATTR, ranks[0], &rank, c));
    CHECK(XCDE_Get_IL_ListPos(rank, &list, &n, c) == 1 && n == 1 && list[0].XCDE_Position == divs[0].XCDE_Position);
    FAILS(XCDE_Get_IL_ListPosProx(rank, &no_triples, &no_int, c), "no proximity");
    free(ranks);
    free(list);
    free(divs);

    CHECK(XCDE_SettedTagstruct(&flag, c) == 1 && flag == 1);
    CHECK(XCDE_Setted_Tagstruct(&flag, bare) == 1 && flag == 0);
    CHECK(XCDE_Get_Setted_Tagstruct(&flag, c) == 1 && flag == 1);
    CHECK(XCDE_Setted_Proximity(&flag, bare) == 1 && flag == 0);
    FAILS(XCDE_Get_IL_ListPosProx(rank_of_word("bell", bare), &no_triples, &no_int, bare), "without proximity");
    FAILS(XCDE_Get_Tagstruct_Tags_Enclosing(&origin, &no_ints, &no_int, bare), "tagstruct");
    FAILS(XCDE_Get_Tagstruct_Filename(&no_text, bare), "tagstruct");
    FAILS(XCDE_Get_Tagstruct_Filesize(&no_int, bare), "tagstruct");
}

#define WINDOW(count, direction, counter, expected) \
    CHECK(XCDE_Get_Body_TextWindow(at, &text, count, direction, &back, &end, counter, c) == 1 && is_text(text, expected))
#define BAD_WINDOW(position, count, direction, counter, cause) \
    FAILS(XCDE_Get_Body_TextWindow(position, &no_text, count, direction, &no_int, &no_int, counter, c), cause)

/* Ends by finalising the console from a callback. */
static void body(XCDE_Console_Type *c)
{
    XCDE_IL_Couple_Type *list;
    int n, at, back, end, codeword, length;
    unsigned char flag;
    char *text, *source = read_file("play.xml", &n);

    OK(XCDE_Get_IL_ListPos(rank_of_word("tide", c), &list, &n, c));
    at = list[0].XCDE_Position;
    free(list);
    WINDOW(2, XCDE_FORWARD, counts_words, "tide &amp; nothing");
    CHECK(back == at && end > at);
    WINDOW(2, XCDE_BACKWARD, counts_words, "or the ");
    CHECK(back < at && end == at);
    WINDOW(1, XCDE_BACKWARD_FORWARD, opens_another_window, "the tide");
    WINDOW(0, XCDE_BACKWARD_FORWARD, counts_words, "");
    WINDOW(9999, XCDE_BACKWARD_FORWARD, counts_words, source);
    CHECK(back == 0 && XCDE_Body_Eof(end, &flag, c) == 1 && flag == 1);
    CHECK(XCDE_Get_Body_Eof(end - 1, &flag, c) == 1 && flag == 0);
    FAILS(XCDE_Body_Eof(end + 1, &no_flag, c), "past the end");
    FAILS(XCDE_Get_Body_Forward_Codeword(end, &no_int, &no_int, c), "bad position");
    FAILS(XCDE_Get_Body_Forward_Codeword(-1, &no_int, &no_int, c), "out of range");
    FAILS(XCDE_Get_Body_Backward_Codeword(0, &no_int, &no_int, c), "before the first");
    FAILS(XCDE_Get_Body_Backward_Codeword(end + 1, &no_int, &no_int, c), "bad position");

    /* Walks back to a codeword of two bytes. */
    for (n = end, length = 0; length != 2; n -= length)
        OK(XCDE_Get_Body_Backward_Codeword(n, &codeword, &length, c));
    FAILS(XCDE_Get_Body_Forward_Codeword(n + 1, &no_int, &no_int, c), "inside a codeword");
    FAILS(XCDE_Get_Body_Backward_Codeword(n + 1, &no_int, &no_int, c), "inside a codeword");
    BAD_WINDOW(n + 1, 1, XCDE_FORWARD, counts_words, "inside a codeword");
    BAD_WINDOW(0, -1, XCDE_FORWARD, counts_words, "out of range");
    BAD_WINDOW(0, 1, 9, counts_words, "direction");
    BAD_WINDOW(0, 1, XCDE_FORWARD, NULL, "null");

    WINDOW(3, XCDE_FORWARD, finalizes, "tide &amp;");
    free(source);
}

int main(void)
{
    XCDE_Console_Type console, bare;

    life_cycle();
    OK(XCDE_Init_Console("play.xml", &console));
    OK(XCDE_Init_Console("bare.xml", &bare));
    files(&console);
    dictionaries(&console);
    searches(&console);
    lists(&console, &bare);
    body(&console);
    FAILS(XCDE_Finalize_Console(&console), "not initialised");
    OK(XCDE_Finalize_Console(&bare));
    outputs_are_untouched();
    return 0;
}
