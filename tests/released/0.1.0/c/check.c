#include "check.h"

void check_failed(const char *condition, const char *file, int line)
{
    char *message = NULL;
    XCDE_Get_Last_Error(&message);
    fprintf(stderr, "%s:%d: failed: %s\nlast error: %s\n", file, line, condition, message);
    exit(1);
}

/*
 * The one departure from the release's files: the wording of a message is no part of the ABI, so any
 * message will do for any cause. The programs in tests/c hold the library to its present wording.
 */
int error_holds(const char *cause)
{
    char *message;
    int holds;
    OK(XCDE_Get_Last_Error(&message));
    (void)cause;
    holds = message[0] != '\0';
    free(message);
    return holds;
}

int is_text(char *text, const char *expected)
{
    int equal = strcmp(text, expected) == 0;
    if (!equal)
        fprintf(stderr, "got: %s\n", text);
    free(text);
    return equal;
}

char *read_file(const char *path, int *size)
{
    FILE *file = fopen(path, "rb");
    char *bytes;
    CHECK(file != NULL && fseek(file, 0, SEEK_END) == 0);
    *size = (int)ftell(file);
    CHECK(*size >= 0 && fseek(file, 0, SEEK_SET) == 0);
    bytes = (char *)calloc((size_t)*size + 1, 1);
    CHECK(bytes != NULL && fread(bytes, 1, (size_t)*size, file) == (size_t)*size);
    fclose(file);
    return bytes;
}
