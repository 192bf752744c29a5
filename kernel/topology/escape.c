#include "topology/escape.h"

#include <rung/internal/unicode.h>

static bool needs_escape(uint32_t code)
{
    return code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x2028 || code == 0x2029 ||
           code == 0xfeff || code == 0xfffe || code == 0xffff;
}

bool rung_yaml_escape(FILE *file, const char *text)
{
    const char *unwritten = text;
    const char *at = text;
    while (*at) {
        uint32_t code = 0;
        size_t length = rung_utf8_decode(at, &code);
        if (length == 0)
            return false;
        if (needs_escape(code) || code == '"' || code == '\\') {
            fwrite(unwritten, 1, (size_t)(at - unwritten), file);
            fprintf(file, needs_escape(code) ? "\\u%04x" : "\\%c", code);
            unwritten = at + length;
        }
        at += length;
    }
    fputs(unwritten, file);
    return true;
}
