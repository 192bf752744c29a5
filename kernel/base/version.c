#include <rung/base.h>

const char *rung_version(void)
{
    return RUNG_VERSION;
}
