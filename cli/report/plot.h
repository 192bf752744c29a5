/* Charts of lines against two axes. */
#ifndef CLI_REPORT_PLOT_H
#define CLI_REPORT_PLOT_H

#include "axis.h"
#include "page.h"

struct dot {
    double x, y;      /* NaN breaks the line */
    double low, high; /* the ends of a whisker, if they differ */
    bool is_hollow;
};

enum stroke {
    STROKE_LINE,
    STROKE_MARKED, /* with a mark at each dot */
    STROKE_DASHED, /* the same, dashed */
    STROKE_AREA,   /* shaded beneath */
    STROKE_GUIDE,  /* faint, and of no weight in choosing the axes */
};

struct series {
    const char *name; /* NULL keeps it out of the legend */
    size_t colour;
    enum stroke stroke;
    struct dot *dots;
    size_t count;
};

struct plot {
    const char *title, *subject;
    struct axis x, y;
    struct series *series;
    size_t count;
    struct {
        const char *name; /* NULL if there is none */
        double from, to;
    } band; /* a shaded range of x */
};

/* The series stays in place until the next is added. */
struct series *plot_add(struct page *page, struct plot *plot, const char *name, size_t colour,
                        enum stroke stroke);
void series_add(struct page *page, struct series *series, struct dot dot);

/* Opens a figure and draws the chart. The caller may add to the figure, and must close it. */
void plot_draw(struct page *page, struct plot *plot);

#endif
