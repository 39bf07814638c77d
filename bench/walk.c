/*
 * Times walking a document with XCDE_Get_Body_Forward_Codeword and XCDE_Codeword2Token against a bare
 * malloc, copy and free of each token: walk DOC. Each walk opens the document afresh, so it pays for
 * inflating the body and the dictionaries. Prints the best nanoseconds a token of each.
 */
#define _POSIX_C_SOURCE 199309L
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <xcde_lib.h>

/* Only the best round counts, so many of them leave out the machine's busy moments. */
#define ROUNDS 30
/* A byte of the source becomes at most three of UTF-8, and may be a token with a NUL of its own. */
#define TEXT_FOR_A_SOURCE_BYTE 4
/* What the library's functions return when they succeed. */
#define SUCCESS 1

/* Through a volatile pointer, so that the compiler keeps the allocations. */
static void (*volatile release)(void *) = free;

/* Tokens end to end, each with its NUL, which its length includes. */
struct tokens {
    char *text;
    size_t *lengths;
};

static void require(int condition)
{
    if (!condition)
        exit(2);
}

static double nanoseconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

static double least(double a, double b)
{
    return a < b ? a : b;
}

/* Room for the tokens of a document. There are no more of them than its source has bytes. */
static struct tokens room_for(const char *path)
{
    XCDE_Console_Type console;
    int size;
    require(XCDE_Init_Console(path, &console) == SUCCESS);
    require(XCDE_Get_Source_Filesize(&size, &console) == SUCCESS);
    XCDE_Finalize_Console(&console);

    struct tokens tokens;
    tokens.text = malloc(TEXT_FOR_A_SOURCE_BYTE * (size_t)size);
    tokens.lengths = calloc((size_t)size, sizeof *tokens.lengths);
    require(tokens.text != NULL && tokens.lengths != NULL);
    return tokens;
}

/* Returns the number of tokens. Unless `kept` is NULL, it also copies them there. */
static size_t walk(const char *path, const struct tokens *kept)
{
    XCDE_Console_Type console;
    require(XCDE_Init_Console(path, &console) == SUCCESS);

    size_t count = 0;
    size_t used = 0;
    int position = 0;
    int codeword;
    int length;
    while (XCDE_Get_Body_Forward_Codeword(position, &codeword, &length, &console) == SUCCESS) {
        char *token;
        require(XCDE_Codeword2Token(codeword, length, &token, &console) == SUCCESS);
        if (kept != NULL) {
            kept->lengths[count] = strlen(token) + 1;
            memcpy(kept->text + used, token, kept->lengths[count]);
            used += kept->lengths[count];
        }
        release(token);
        count++;
        position += length;
    }
    XCDE_Finalize_Console(&console);
    return count;
}

/* The least that any walk must do if it hands each token over in memory of its own. */
static void copy_each(struct tokens tokens, size_t count)
{
    const char *next = tokens.text;
    for (size_t i = 0; i < count; i++) {
        void *copy = malloc(tokens.lengths[i]);
        require(copy != NULL);
        memcpy(copy, next, tokens.lengths[i]);
        release(copy);
        next += tokens.lengths[i];
    }
}

int main(int argc, char **argv)
{
    require(argc == 2);
    const char *path = argv[1];
    struct tokens tokens = room_for(path);
    size_t count = walk(path, &tokens);

    double ours = DBL_MAX;
    double bare = DBL_MAX;
    for (int round = 0; round < ROUNDS; round++) {
        double start = nanoseconds();
        walk(path, NULL);
        double walked = nanoseconds();
        copy_each(tokens, count);
        double copied = nanoseconds();
        ours = least(ours, walked - start);
        bare = least(bare, copied - walked);
    }
    printf("%.1f %.1f\n", ours / (double)count, bare / (double)count);
    free(tokens.text);
    free(tokens.lengths);
    return 0;
}
