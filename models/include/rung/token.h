/* The message of the basic units. */
#ifndef RUNG_TOKEN_H
#define RUNG_TOKEN_H

#include <rung/unit.h>

struct token {
    rung_cycle stamp; /* the cycle in which it was first sent */
};

RUNG_MESSAGE(token, RUNG_FIELD(stamp));

#endif
