#include "page.h"

#include "common/text_file.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* Control characters, among them those that would turn the figures after a name back to front. */
static bool is_control(const unsigned char *bytes, size_t size)
{
    if (size == 1)
        return bytes[0] < ' ' || bytes[0] == 0x7f;
    if (size == 2)
        return bytes[0] == 0xc2 && bytes[1] < 0xa0;
    return bytes[0] == 0xe2 && ((bytes[1] == 0x80 && bytes[2] >= 0xaa && bytes[2] <= 0xae) ||
                                (bytes[1] == 0x81 && bytes[2] >= 0xa6 && bytes[2] <= 0xa9));
}

static void write_escaped(FILE *stream, const char *text)
{
    while (*text) {
        size_t size = character_size(text);
        if (size == 0 || is_control((const unsigned char *)text, size))
            (void)fputs("\uFFFD", stream);
        else if (strchr("&<>\"'", *text))
            (void)fprintf(stream, "&#%d;", *text);
        else
            (void)fwrite(text, 1, size, stream);
        text += size ? size : 1;
    }
}

/* Returns what follows the conversion. */
static const char *convert(FILE *stream, const char *conversion, va_list *values)
{
    switch (*conversion) {
    case 's':
        write_escaped(stream, va_arg(*values, const char *));
        return conversion + strlen("s");
    case 'd':
        (void)fprintf(stream, "%d", va_arg(*values, int));
        return conversion + strlen("d");
    case 'z':
        (void)fprintf(stream, "%zu", va_arg(*values, size_t));
        return conversion + strlen("zu");
    case '0':
        (void)fprintf(stream, "%06x", va_arg(*values, unsigned));
        return conversion + strlen("06x");
    case '.':
        (void)fprintf(stream, "%.*f", conversion[1] - '0', va_arg(*values, double));
        return conversion + strlen(".1f");
    case '%':
        (void)fputc('%', stream);
        return conversion + 1;
    default:
        abort();
    }
}

void page_write(struct page *page, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    while (*format) {
        size_t plain = strcspn(format, "%");
        (void)fwrite(format, 1, plain, page->stream);
        format += plain;
        if (*format)
            format = convert(page->stream, format + 1, &values);
    }
    va_end(values);
}

size_t page_size(const struct page *page)
{
    return (size_t)ftell(page->stream);
}

void page_take_back(struct page *page, size_t size)
{
    (void)fseek(page->stream, (long)size, SEEK_SET);
}

void page_open_figure(struct page *page, const char *title, const char *subject, bool is_wide)
{
    page_write(page, "<figure class=\"%s\"><figcaption><b>%s</b>", is_wide ? "wide" : "", title);
    if (subject)
        page_write(page, " <code>%s</code>", subject);
    page_write(page, "</figcaption>\n");
}

void page_note(struct page *page, const char *text)
{
    if (text && *text)
        page_write(page, "<p class=\"note\">%s</p>\n", text);
}
