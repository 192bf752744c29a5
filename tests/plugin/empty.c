/* A plug-in whose author has not written the table yet. */
#include <rung/unit.h>
