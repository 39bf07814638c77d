/*
 * Times walking a document with XCDE_Get_Body_Forward_Codeword and XCDE_Codeword2Token against a bare
 * malloc, copy and free of each token: walk DOC. Each walk opens the document afresh, so it pays for
 * inflating the body and the dictionaries. Prints the best nanoseconds a token of each.
 */
#define _POSIX_C_SOURCE 199309L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <xcde_lib.h>

#define ROUNDS 30

/* Through a volatile pointer, so that the compiler keeps the allocations. */
static void (*volatile release)(void *) = free;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

/* Returns the number of tokens. With `lengths`, it also keeps them, end to end in `text`. */
static size_t walk(const char *path, char *text, size_t *lengths)
{
    XCDE_Console_Type console;
    int position, codeword, length;
    size_t count = 0;
    char *token;
    if (XCDE_Init_Console(path, &console) != 1)
        exit(2);
    for (position = 0; XCDE_Get_Body_Forward_Codeword(position, &codeword, &length, &console) == 1; position += length) {
        if (XCDE_Codeword2Token(codeword, length, &token, &console) != 1)
            exit(2);
        if (lengths != NULL) {
            lengths[count] = strlen(token) + 1;
            memcpy(text, token, lengths[count]);
            text += lengths[count];
        }
        release(token);
        count++;
    }
    XCDE_Finalize_Console(&console);
    return count;
}

int main(int argc, char **argv)
{
    XCDE_Console_Type console;
    double ours = 1e30, bare = 1e30;
    size_t count, i, *lengths;
    char *text;
    int size, round;

    if (argc != 2 || XCDE_Init_Console(argv[1], &console) != 1 || XCDE_Get_Source_Filesize(&size, &console) != 1)
        return 2;
    XCDE_Finalize_Console(&console);
    text = malloc(4 * (size_t)size);
    lengths = calloc((size_t)size, sizeof *lengths);
    if (text == NULL || lengths == NULL)
        exit(2);
    count = walk(argv[1], text, lengths);
    for (round = 0; round < ROUNDS; round++) {
        const char *next = text;
        double start = now(), middle, end;
        walk(argv[1], NULL, NULL);
        middle = now();
        for (i = 0; i < count; next += lengths[i++]) {
            void *copy = malloc(lengths[i]);
            if (copy == NULL)
                exit(2);
            release(memcpy(copy, next, lengths[i]));
        }
        end = now();
        ours = middle - start < ours ? middle - start : ours;
        bare = end - middle < bare ? end - middle : bare;
    }
    printf("%.1f %.1f\n", ours / (double)count, bare / (double)count);
    free(text);
    free(lengths);
    return 0;
}
