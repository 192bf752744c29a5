#include "base/format.h"

#include <stdio.h>

/* The C locale is built in, so making it takes no memory and cannot fail. */
locale_t rung_c_locale_enter(void)
{
    return uselocale(newlocale(LC_ALL_MASK, "C", NULL));
}

void rung_c_locale_leave(locale_t before)
{
    freelocale(uselocale(before));
}

int rung_format_list(char *text, size_t size, const char *format, va_list arguments)
{
    locale_t before = rung_c_locale_enter();
    int length = vsnprintf(text, size, format, arguments);
    rung_c_locale_leave(before);
    return length;
}
