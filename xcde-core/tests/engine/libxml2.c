/*
 * libxml2's answer to each XPath expression on standard input: libxml2 DOC [PREFIX URI]...
 * An answer is a type letter, its fields each ended by \037, and \036.
 */
#include <stdio.h>
#include <string.h>

#include <libxml/parser.h>
#include <libxml/xpathInternals.h>

static void field(xmlChar *text)
{
    printf("%s\037", text);
    xmlFree(text);
}

int main(int argc, char **argv)
{
    static char line[1 << 16];
    xmlDocPtr document = xmlReadFile(argv[1], NULL, XML_PARSE_NOENT | XML_PARSE_NONET | XML_PARSE_NOCDATA);
    xmlXPathContextPtr context = xmlXPathNewContext(document);
    if (document == NULL)
        return 2;
    /* libxml2 would let XPath into the comments of the DTD. */
    xmlUnlinkNode((xmlNodePtr)document->intSubset);
    for (int i = 2; i + 1 < argc; i += 2)
        xmlXPathRegisterNs(context, BAD_CAST argv[i], BAD_CAST argv[i + 1]);
    while (fgets(line, sizeof line, stdin) != NULL) {
        context->node = (xmlNodePtr)document;
        xmlXPathObjectPtr value = xmlXPathEvalExpression(BAD_CAST line, context);
        if (value == NULL)
            return 2;
        if (value->type == XPATH_NODESET) {
            putchar('N');
            for (int i = 0; i < xmlXPathNodeSetGetLength(value->nodesetval); i++) {
                xmlNodePtr node = value->nodesetval->nodeTab[i];
                int is_named = node->type == XML_ELEMENT_NODE || node->type == XML_ATTRIBUTE_NODE || node->type == XML_PI_NODE;
                printf("%s=", is_named ? (const char *)node->name : "");
                field(xmlXPathCastNodeToString(node));
            }
        } else if (value->type == XPATH_NUMBER) {
            printf("F%.17g\037", value->floatval);
        } else {
            putchar('S');
            field(xmlXPathCastToString(value));
        }
        putchar('\036');
        xmlXPathFreeObject(value);
    }
    return 0;
}
