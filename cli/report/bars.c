#include "bars.h"

#include "axis.h"
#include "values.h"

#include <math.h>
#include <string.h>

enum {
    WIDTH = 420,

    FOOT = 40,
    NAME_BYTES_MAX = 20, /* beside a bar; longer names stand above theirs */
    FEW_BARS = 8,
};

/* On average, in DejaVu Sans at a phone's size: the widest font that a browser may fall back to. */
static const double LETTER_WIDTH = 7.6;

struct layout {
    struct axis axis;
    double left, right, pitch, thickness;
    bool has_names_above;
};

void bars_add(struct page *page, struct bars *bars, const char *name)
{
    if (!bars->colours)
        bars->colours = scratch_keep(page->scratch, json_object());
    *SCRATCH_APPEND(page->scratch, bars->bars, bars->count) =
        (struct bar){name, scratch_keep(page->scratch, json_object())};
}

static double part_of(const struct bar *bar, const char *part)
{
    return json_number_value(json_object_get(bar->parts, part));
}

void bars_stack(struct page *page, struct bars *bars, const char *part, double value)
{
    struct bar *bar = &bars->bars[bars->count - 1];
    (void)scratch_number(page->scratch, bars->colours, part);
    if (value > 0 && axis_takes(&(struct axis){0}, value))
        scratch_set(page->scratch, bar->parts, part, json_real(part_of(bar, part) + value));
}

static double total_of(const struct bar *bar)
{
    double total = 0;
    for_each_member (part, bar->parts)
        total += json_number_value(part.value);
    return total;
}

static size_t colour_of(const json_t *number)
{
    return (size_t)json_integer_value(number) % PART_COLOURS;
}

static struct layout lay_out(const struct bars *bars)
{
    struct layout layout = {.axis = {.from_zero = true, .is_tight = true}};
    size_t longest = 0, longest_total = 0;
    for (size_t i = 0; i < bars->count; i++) {
        size_t length = strlen(bars->bars[i].name);
        longest = length > longest ? length : longest;
        double total = total_of(&bars->bars[i]);
        axis_include(&layout.axis, total);
        length = strlen(format_value(total).text);
        longest_total = length > longest_total ? length : longest_total;
    }
    axis_settle(&layout.axis);
    layout.has_names_above = longest > NAME_BYTES_MAX;
    layout.left = layout.has_names_above ? 6 : 10 + LETTER_WIDTH * (double)longest;
    layout.right = WIDTH - 12 - 7 * (double)longest_total;
    layout.thickness = bars->count > FEW_BARS ? 11 : 22;
    layout.pitch = layout.thickness * 1.35 + (layout.has_names_above ? 16 : 0);
    return layout;
}

static double x_of(const struct layout *layout, double value)
{
    return layout->left + (layout->right - layout->left) * axis_share(&layout->axis, value);
}

static void draw_legend(struct page *page, const struct bars *bars)
{
    page_write(page, "<div class=\"legend\">");
    for_each_member (part, bars->colours) {
        bool is_used = false;
        for (size_t i = 0; i < bars->count; i++)
            is_used |= part_of(&bars->bars[i], part.key) > 0;
        if (is_used && *part.key)
            page_write(page, "<span><i class=\"key p%zu\"></i>%s</span>", colour_of(part.value),
                       part.key);
    }
    page_write(page, "</div>\n");
}

static void draw_bar(struct page *page, const struct bars *bars, const struct layout *layout,
                     size_t number)
{
    const struct bar *bar = &bars->bars[number];
    double top = (double)(number + 1) * layout->pitch - layout->thickness * 1.2;
    double baseline = top + layout->thickness / 2 + 4;
    if (layout->has_names_above)
        page_write(page, "<text class=\"title\" x=\"%.0f\" y=\"%.1f\">%s</text>", layout->left + 3,
                   top - 4, bar->name);
    else
        page_write(page, "<text class=\"title end\" x=\"%.0f\" y=\"%.1f\">%s</text>",
                   layout->left - 6, baseline, bar->name);
    double sum = 0;
    for_each_member (part, bars->colours) {
        double value = part_of(bar, part.key), from = x_of(layout, sum);
        if (value == 0)
            continue;
        sum += value;
        page_write(page,
                   "<rect class=\"part p%zu\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.0f\">"
                   "<title>%s %s</title></rect>",
                   colour_of(part.value), from, top, x_of(layout, sum) - from, layout->thickness,
                   part.key, format_value(value).text);
    }
    page_write(page, "<text x=\"%.1f\" y=\"%.1f\">%s</text>\n", x_of(layout, sum) + 4, baseline,
               format_value(sum).text);
}

void bars_draw(struct page *page, const struct bars *bars)
{
    struct layout layout = lay_out(bars);
    double bottom = ceil((double)bars->count * layout.pitch);
    page_open_figure(page, bars->title, bars->subject, false);
    draw_legend(page, bars);
    page_write(page, "<svg viewBox=\"0 0 %d %.0f\" role=\"img\" aria-label=\"%s\">", WIDTH,
               bottom + FOOT, bars->title);
    for (size_t i = 0; i < layout.axis.tick_count; i++) {
        double at = x_of(&layout, layout.axis.ticks[i]);
        page_write(page,
                   "<path class=\"grid\" d=\"M%.1f 0V%.0f\"/>"
                   "<text class=\"middle\" x=\"%.1f\" y=\"%.0f\">%s</text>",
                   at, bottom + 4, at, bottom + 17, axis_label(&layout.axis, i).text);
    }
    for (size_t i = 0; i < bars->count; i++)
        draw_bar(page, bars, &layout, i);
    page_write(page,
               "<path class=\"frame\" d=\"M%.1f 0V%.0fH%.0f\"/>"
               "<text class=\"title middle\" x=\"%.0f\" y=\"%.0f\">%s</text></svg>\n",
               layout.left, bottom, layout.right, (layout.left + layout.right) / 2,
               bottom + FOOT - 4, bars->axis_title);
}
