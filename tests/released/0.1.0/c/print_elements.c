/* Prints the source text of every element of a name: print_elements DOC NAME */
#include <stdio.h>
#include <stdlib.h>

#include <xcde_lib.h>

static void check(int outcome)
{
    char *message;
    if (outcome == 1)
        return;
    if (XCDE_Get_Last_Error(&message) == 1)
        fprintf(stderr, "%s\n", message);
    exit(2);
}

int main(int argc, char **argv)
{
    XCDE_Console_Type console;
    XCDE_IL_Couple_Type *ends = NULL;
    int dict_rank, rank, n = 0, i, position, codeword, length;
    char *token;

    if (argc != 3) {
        fprintf(stderr, "usage: print_elements DOC NAME\n");
        return 2;
    }
    check(XCDE_Init_Console(argv[1], &console));
    check(XCDE_Search_Tag_Dictionary(argv[2], &dict_rank, &console));
    if (dict_rank != 0) {
        check(XCDE_Dict2Rank(TAG, dict_rank, &rank, &console));
        check(XCDE_Get_IL_ListPos(rank, &ends, &n, &console));
    }
    for (i = 0; i < n; i += 2) {
        for (position = ends[i].XCDE_Position; position <= ends[i + 1].XCDE_Position; position += length) {
            check(XCDE_Get_Body_Forward_Codeword(position, &codeword, &length, &console));
            check(XCDE_Codeword2Token(codeword, length, &token, &console));
            fputs(token, stdout);
            free(token);
        }
        putchar('\n');
    }
    free(ends);
    check(XCDE_Finalize_Console(&console));
    return 0;
}
