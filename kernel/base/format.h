/* Numbers as the C locale reads and writes them, whichever one the host program has chosen. */
#ifndef RUNG_BASE_FORMAT_H
#define RUNG_BASE_FORMAT_H

#include <locale.h>
#include <rung/base.h>
#include <stdarg.h>

/* Puts the calling thread in the C locale. Give the result to rung_c_locale_leave(). */
locale_t rung_c_locale_enter(void);
void rung_c_locale_leave(locale_t before);

/* vsnprintf() in the C locale. */
int rung_format_list(char *text, size_t size, const char *format, va_list arguments)
    RUNG_PRINTF(3, 0);

#endif
