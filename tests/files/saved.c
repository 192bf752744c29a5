/* Each reader's sample as people save, type and paste it: the same result, or the cause by name. */
#include "readers.h"
#include "workloads/fixture.h"

#include <iconv.h>
#include <string.h>
#include <sys/stat.h>

enum {
    TEXT_BYTES = 4096,
    YAML = 1 << TOPOLOGY | 1 << INCLUDE,
    SET = 1 << OVERRIDE,
    WORDY = 1 << HTSIM | 1 << HPCC | 1 << SIZES | 1 << REQUESTS,
    LINES = WORDY | 1 << CSV,
    JSON = 1 << WEIGHTS,
    FILES = YAML | LINES | JSON
};

#define NBSP "\u00a0"

static const struct form {
    unsigned readers;
    const char *from, *to; /* every `from` is replaced */
    const char *before, *after;
    const char *encoding, *path;
    const char *refusal; /* a part of it; NULL for the result of the clean sample */
    bool differs;        /* a control: the result must change */
} forms[] = {
    {(LINES & ~(1U << REQUESTS)) | JSON, .from = "64", "640", .differs = true},
    {1 << REQUESTS, .from = "write", "read", .differs = true},
    {YAML | SET, .from = "32KiB", "33KiB", .differs = true},

    /* Encodings, line ends and paths */
    {FILES, .before = "\ufeff"},
    {FILES, .before = "\ufeff", .encoding = "UTF-16LE"},
    {FILES, .before = "\ufeff", .encoding = "UTF-16BE"},
    {FILES, .encoding = "UTF-16LE"},
    {FILES, .encoding = "UTF-16BE"},
    {FILES, .from = "\n", "\r\n", .before = "\ufeff", .encoding = "UTF-16LE"},
    {FILES | SET, .from = "\n", "\r\n"},
    {FILES, .from = "\n", "\r"},
    {FILES | SET, .from = "\n", " \t\n"},
    {FILES, .before = "\n\n", .after = "\n \n"},
    {YAML | LINES, .before = "# \u201cna\u00efve\u201d" NBSP "\u2192 \U0001f600\n"},
    {YAML | LINES, .after = "# \U0001f600", .encoding = "UTF-16BE"},
    {LINES, .before = "# caf\u00e9\n", .encoding = "CP1252"},
    {YAML, .from = "\n", "\r", .after = "# caf\u00e9 noir", .encoding = "CP1252",
     .refusal = "saved:13:6: invalid trailing UTF-8 octet; save the file as UTF-8 text"},
    {YAML, .before = "\ufeff", .encoding = "UTF-32LE", .refusal = "; save the file as UTF-8 text"},
    {FILES, .path = "donn\u00e9es/\u5b9f\u9a13\u3000\u2013 Zo\u00eb\u2019s.txt"},
    {FILES & ~(1U << INCLUDE), .path = "caf\xe9"},

    /* Tabs */
    {WORDY | JSON, .from = " ", "\t"},
    {1 << CSV, .from = ",", "\t"},
    {YAML, .from = ": ", ":\t"},
    {YAML, .from = "\n  ", "\n\t",
     .refusal = "saved:3:1: invalid YAML: found character that cannot start "
                "any token; indent with spaces, not tabs"},

    /* YAML's own forms */
    {YAML, .before = "---\n"},
    {YAML, .before = "%YAML 1.2\n--- # a chip\n", .after = "...\n"},
    {YAML, .before = "---\n", .after = "---\n"},
    {YAML, .after = "---\nclock: 1GHz\n", .refusal = "saved:14:1: a second YAML document starts"},
    {YAML, .from = "{type: basic.source,", "{<<: [&s {type: basic.source, every: 9}, *s],"},
    {YAML, .from = "  fast: true\n", "  first: &f true\n  fast: *f\n"},
    {YAML, .from = "mode", "r\u00e9gime_\u6a21\u5f0f"},

    /* Values */
    {YAML | SET | 1 << SIZES, .from = "0.5", "\"0.5\""},
    {1 << CSV, .from = "64", "\"64\""},
    {YAML | SET, .from = "32KiB", "'32768'"},
    {YAML | SET, .from = "32KiB", "32kB"},
    {YAML | SET, .from = "32KiB", "32 KiB"},
    {YAML | SET, .from = "32KiB", "32 KB"},
    {YAML | SET, .from = "32KiB", "32kb",
     .refusal = "unknown unit 'kb' after a number; did you mean"},
    {YAML | SET, .from = "true", "True"},
    {YAML | SET, .from = "true", "TRUE"},
    {YAML | SET, .from = "true", "Yes"},
    {YAML | SET, .from = "true", "'on'"},
    {SET, .from = "=", " = "},
    {YAML | SET, .from = "0.5", "0,5",
     .refusal = "unexpected ',' in '0,5'; write numbers as 1.5 or 1_000"},
    {1 << SIZES, .from = "0.5", "0,5",
     .refusal = "saved:2:5: a comma inside a number; write 1500 or 12.5"},
    {1 << HTSIM | 1 << HPCC, .from = "0.5", "0,5", .refusal = "must be a time from 0 on, not '0,5"},
    {1 << CSV, .from = "0.5", "0,5", .refusal = "saved:3:9: the row has more than 4 fields"},

    /* Pasted from a document, a web page or a chat */
    {YAML, .from = " ", NBSP, .refusal = "a no-break space (U+00A0); type a plain space"},
    {YAML, .from = "params:", "params:" NBSP, .refusal = "at 2:8 is a no-break space (U+00A0)"},
    {YAML, .from = "\n  mode", "\n " NBSP "mode", .refusal = "at 6:2 is a no-break space (U+00A0)"},
    {YAML, .from = "'slow'", "slow" NBSP, .refusal = "saved:6:13: found a no-break space (U+00A0)"},
    {SET, .from = "slow", "slow" NBSP, .refusal = "--set:8:10: found a no-break space (U+00A0)"},
    {YAML | SET, .from = "32KiB", "32\u202fKiB", .refusal = "found a no-break space (U+202F)"},
    {WORDY | JSON, .from = " ", NBSP,
     .refusal = "; found a no-break space (U+00A0); type a plain space"},
    {1 << CSV, .from = ",", "," NBSP},
    {YAML | LINES | SET, .from = "0", "0\u200b",
     .refusal = "a zero-width space (U+200B); delete it"},
    {YAML, .from = "links", "\ufefflinks",
     .refusal = "a stray byte-order mark (U+FEFF); delete it"},
    {YAML, .from = "'slow'", "\u2018slow\u2019",
     .refusal = "saved:6:9: found a curly quote (U+2018); type '"},
    {YAML, .from = "== slow", "== \u2018slow\u2019",
     .refusal = "found a curly quote (U+2018); type '"},
    {YAML, .from = "'slow'", "\u201ca: b\u201d", .refusal = "a curly quote (U+201C); type \""},
    {SET, .from = "slow", "\u201cslow\u201d",
     .refusal = "--set:8:6: found a curly quote (U+201C); type \""},
    {JSON, .from = "\"a\"", "\u201ca\u201d", .refusal = "found a curly quote (U+201C); type \""},
    {1 << CSV | 1 << SIZES, .from = "64", "\u201c64\u201d",
     .refusal = "found a curly quote (U+201C)"},
    {YAML, .from = "->", "\u2192", .refusal = "saved:11:17: found an arrow (U+2192); type ->"},
    {YAML, .from = "->", "\u2013>",
     .refusal = "saved:11:17: found a typographic dash (U+2013); type -"},
    {YAML, .from = "*", "\u00d7", .refusal = "found a multiplication sign (U+00D7); type *"},
    {SET, .from = "- 1", "\u2212 1",
     .refusal = "--set:9:11: found a typographic minus (U+2212); type -"},
    {YAML, .from = "clock: ", "clock\uff1a",
     .refusal = "at 1:6 is a full-width character (U+FF1A)"},
    {FILES, .before = "```text\n", .after = "```\n",
     .refusal = "a Markdown fence; delete the lines"},
    {YAML, .after = "```\n", .refusal = "at 13:1 is a Markdown fence"},
};

static void spell(const struct form *form, const char *sample, char text[TEXT_BYTES])
{
    ck_assert_msg(!form->from || strstr(sample, form->from), "no '%s' in %s", form->from, sample);
    char *end = stpcpy(text, form->before ? form->before : "");
    for (const char *at; form->from && (at = strstr(sample, form->from));) {
        end = stpcpy(mempcpy(end, sample, (size_t)(at - sample)), form->to);
        sample = at + strlen(form->from);
    }
    stpcpy(stpcpy(end, sample), form->after ? form->after : "");
}

static void save(const struct form *form, const char *sample, const char *path)
{
    char text[TEXT_BYTES], bytes[4 * TEXT_BYTES];
    spell(form, sample, text);
    iconv_t converter = iconv_open(form->encoding ? form->encoding : "UTF-8", "UTF-8");
    char *from = text, *to = bytes;
    size_t left = strlen(text), room = sizeof bytes;
    ck_assert_uint_eq(iconv(converter, &from, &left, &to, &room), 0);
    iconv_close(converter);
    write_bytes(path, bytes, (size_t)(to - bytes));
}

static bool is_as_expected(const struct form *form, const struct reading *clean,
                           const struct reading *saved)
{
    if (form->refusal)
        return !saved->is_read && strstr(saved->said.text, form->refusal);
    return saved->is_read && (strcmp(saved->said.text, clean->said.text) != 0) == form->differs;
}

START_TEST(every_form_gives_the_clean_result_or_its_cause)
{
    enum reader reader = (enum reader)_i;
    write_file("clean", clean_samples[reader]);
    struct reading clean = read_with(reader, "clean");
    ck_assert_msg(clean.is_read, "%s", clean.said.text);
    ck_assert_int_eq(mkdir("donn\u00e9es", 0700), 0);
    int failures = 0;
    for (const struct form *form = forms; form < forms + LENGTH(forms); form++) {
        if (!(form->readers >> reader & 1))
            continue;
        const char *path = form->path ? form->path : "saved";
        save(form, clean_samples[reader], path);
        struct reading saved = read_with(reader, path);
        if (is_as_expected(form, &clean, &saved))
            continue;
        printf("%s, form %td, expected %s: %s\n", reader_names[reader], form - forms,
               form->refusal ? form->refusal : clean.said.text, saved.said.text);
        failures++;
    }
    ck_assert_int_eq(fflush(stdout), 0);
    ck_assert_int_eq(failures, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, every_form_gives_the_clean_result_or_its_cause, 0, READERS);
}
