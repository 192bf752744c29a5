/*
 * Marks a program's region of interest, for `rung run --roi` and `rung record --roi`. Any thread
 * may call these. Outside Rung each is a system call that fails and changes nothing.
 */
#ifndef RUNG_ROI_H
#define RUNG_ROI_H

#include <errno.h>
#include <sys/prctl.h>

#define RUNG_ROI_OPTION 0x52554e47 /* "RUNG", which prctl() does not know */
#define RUNG_ROI_BEGIN 1UL
#define RUNG_ROI_END 2UL

static inline void rung_roi_mark_(unsigned long edge)
{
    int saved = errno;
    (void)prctl(RUNG_ROI_OPTION, edge, 0UL, 0UL, 0UL);
    errno = saved;
}

static inline void rung_roi_begin(void)
{
    rung_roi_mark_(RUNG_ROI_BEGIN);
}

static inline void rung_roi_end(void)
{
    rung_roi_mark_(RUNG_ROI_END);
}

#endif
