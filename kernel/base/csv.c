#include <rung/output.h>
#include <string.h>

/* Spreadsheets may pass over blanks, and some take the full-width signs for the plain ones. */
static bool starts_formula(const char *text)
{
    static const char *const signs[] = {"=",  "+",      "-",      "@",      "\t",    "\r",
                                        "\n", "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"};
    text += strspn(text, " ");
    for (size_t i = 0; i < sizeof signs / sizeof signs[0]; i++) {
        if (strncmp(text, signs[i], strlen(signs[i])) == 0)
            return true;
    }
    return false;
}

void rung_output_csv_text(FILE *stream, const char *text)
{
    /* A reader may split at semicolons or tabs, which would start a cell in the middle. */
    const char *quote = strpbrk(text, ",;\t\"\r\n") ? "\"" : "";
    (void)fputs(quote, stream);
    (void)fputs(starts_formula(text) ? "'" : "", stream);
    for (; *text; text++) {
        if (*text == '"')
            (void)fputc('"', stream);
        (void)fputc(*text, stream);
    }
    (void)fputs(quote, stream);
}
