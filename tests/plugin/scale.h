/* A kind of extension, which one plug-in's unit uses and another plug-in adds to. */
#ifndef TESTS_PLUGIN_SCALE_H
#define TESTS_PLUGIN_SCALE_H

#include <rung/unit.h>

struct scale {
    uint64_t (*apply)(uint64_t value);
};

#endif
