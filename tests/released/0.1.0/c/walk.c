/* Rebuilds long.xml from its codewords, both ways, on several threads that share one console. */
#include <pthread.h>

#include "check.h"

#define THREADS 4
#define BLOCK 65536

struct job {
    XCDE_Console_Type *console;
    const char *source;
    int size;
    int backwards;
    int straddlers;
};

static int end_of(XCDE_Console_Type *console)
{
    int low = 0, high = 1 << 30;
    unsigned char at_end;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        *(XCDE_Body_Eof(middle, &at_end, console) == 1 ? &low : &high) = middle;
    }
    CHECK(XCDE_Body_Eof(low, &at_end, console) == 1 && at_end == 1);
    return low;
}

static void *walk(void *argument)
{
    struct job *job = (struct job *)argument;
    int end, position, done = 0, codeword, length;
    char *token;

    /* Other threads have failed by now, and this one has not. */
    CHECK(XCDE_Get_Last_Error(&token) == 1 && is_text(token, ""));
    end = end_of(job->console);
    CHECK(end > 2 * BLOCK);
    for (position = 0; position < end; position += length) {
        int start = position, size;
        if (job->backwards) {
            OK(XCDE_Get_Body_Backward_Codeword(end - position, &codeword, &length, job->console));
            start = end - position - length;
        } else {
            OK(XCDE_Get_Body_Forward_Codeword(position, &codeword, &length, job->console));
        }
        job->straddlers += start % BLOCK + length > BLOCK;
        OK(XCDE_Codeword2Token(codeword, length, &token, job->console));
        size = (int)strlen(token);
        CHECK(done + size <= job->size);
        CHECK(memcmp(token, job->source + (job->backwards ? job->size - done - size : done), (size_t)size) == 0);
        done += size;
        free(token);
    }
    CHECK(done == job->size);
    return NULL;
}

int main(void)
{
    XCDE_Console_Type console;
    pthread_t threads[THREADS];
    struct job jobs[THREADS];
    int size, i;
    char *source = read_file("long.xml", &size);

    FAILS(XCDE_Finalize_Console(&console), "not initialised");
    OK(XCDE_Init_Console("long.xml", &console));
    for (i = 0; i < THREADS; i++) {
        jobs[i].console = &console;
        jobs[i].source = source;
        jobs[i].size = size;
        jobs[i].backwards = i % 2;
        jobs[i].straddlers = 0;
        CHECK(pthread_create(&threads[i], NULL, walk, &jobs[i]) == 0);
    }
    for (i = 0; i < THREADS; i++)
        CHECK(pthread_join(threads[i], NULL) == 0 && jobs[i].straddlers > 0);
    OK(XCDE_Finalize_Console(&console));
    free(source);
    return 0;
}
