/* The files that `rung new` writes. */
#ifndef CLI_NEW_H
#define CLI_NEW_H

/* In both, NAME_MARK stands for the unit's name. */
struct blueprint {
    const char *name, *text;
};

#define NAME_MARK '@'

extern const struct blueprint blueprints[]; /* ended by one with no name */

#endif
