/*
 * libxml2's answer to each XPath expression on standard input: libxml2 DOC [PREFIX URI]...
 * An answer is a type letter, its fields each ended by \037, and \036. The letter is N for nodes, which have
 * a field NAME=TEXT each, F for a number, and S for a string or a boolean.
 */
#include <stdio.h>

#include <libxml/parser.h>
#include <libxml/xpathInternals.h>

/* XML allows neither character, so no text can hold one. */
#define END_OF_FIELD '\037'
#define END_OF_ANSWER '\036'

/* Takes over the text, and frees it. */
static void print_field(xmlChar *text)
{
    printf("%s%c", text, END_OF_FIELD);
    xmlFree(text);
}

/* libxml2 also names texts and comments, which have no name in XPath. */
static const char *name_of(xmlNodePtr node)
{
    switch (node->type) {
    case XML_ELEMENT_NODE:
    case XML_ATTRIBUTE_NODE:
    case XML_PI_NODE:
        return (const char *)node->name;
    default:
        return "";
    }
}

static void print_answer(xmlXPathObjectPtr value)
{
    if (value->type == XPATH_NODESET) {
        putchar('N');
        for (int i = 0; i < xmlXPathNodeSetGetLength(value->nodesetval); i++) {
            xmlNodePtr node = value->nodesetval->nodeTab[i];
            printf("%s=", name_of(node));
            print_field(xmlXPathCastNodeToString(node));
        }
    } else if (value->type == XPATH_NUMBER) {
        /* Seventeen digits tell any two doubles apart. */
        printf("F%.17g%c", value->floatval, END_OF_FIELD);
    } else {
        putchar('S');
        print_field(xmlXPathCastToString(value));
    }
    putchar(END_OF_ANSWER);
}

int main(int argc, char **argv)
{
    xmlDocPtr document = xmlReadFile(argv[1], NULL, XML_PARSE_NOENT | XML_PARSE_NONET | XML_PARSE_NOCDATA);
    if (document == NULL)
        return 2;
    /* libxml2 would let XPath into the comments of the DTD. */
    xmlUnlinkNode((xmlNodePtr)document->intSubset);
    xmlXPathContextPtr context = xmlXPathNewContext(document);
    for (int i = 2; i + 1 < argc; i += 2)
        xmlXPathRegisterNs(context, BAD_CAST argv[i], BAD_CAST argv[i + 1]);

    static char line[1 << 16];
    while (fgets(line, sizeof line, stdin) != NULL) {
        context->node = (xmlNodePtr)document;
        xmlXPathObjectPtr value = xmlXPathEvalExpression(BAD_CAST line, context);
        if (value == NULL)
            return 2;
        print_answer(value);
        xmlXPathFreeObject(value);
    }
    return 0;
}
