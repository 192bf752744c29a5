#include "topology/escape.h"

/* The length of the UTF-8 sequence at `at`, or 0 if there is none. */
static size_t decode(const unsigned char *at, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    *code = at[0];
    if (at[0] < 0x80)
        return 1;
    size_t length = (size_t)__builtin_clz(~((uint32_t)at[0] << 24));
    if (length < 2 || length > 4)
        return 0;
    *code &= 0xffU >> (length + 1);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | (at[i] & 0x3fU);
    }
    bool is_surrogate = *code >= 0xd800 && *code < 0xe000;
    return *code < least[length] || *code > 0x10ffff || is_surrogate ? 0 : length;
}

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
        size_t length = decode((const unsigned char *)at, &code);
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
