/* What the C tests share. They are C89, and also compile as C++. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <xcde_lib.h>

#define CHECK(condition) ((condition) ? (void)0 : check_failed(#condition, __FILE__, __LINE__))
#define OK(call) CHECK((call) == 1)
/* The call must fail with a message that holds `cause`. */
#define FAILS(call, cause) CHECK((call) == -1 && error_holds(cause))

void check_failed(const char *condition, const char *file, int line);
int error_holds(const char *cause);
/* Compares, and frees `text`. */
int is_text(char *text, const char *expected);
/* The contents of a file, followed by a NUL. */
char *read_file(const char *path, int *size);

#endif
