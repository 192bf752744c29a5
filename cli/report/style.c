/*
 * The page's head and style sheet. Series have Okabe and Ito's colours and the parts of bars Paul
 * Tol's "muted" ones, both made for colour-blind readers. Print is always light.
 */
#include "common/command.h"
#include "page.h"

static const char *const rules[] = {
    /* Colours */
    ":root{color-scheme:light dark;--page:#f6f7f9;--card:#fff;--ink:#1b2028;--soft:#596273;"
    "--rule:#e2e5ea;--wash:#eef0f4;--link:#0b62a4;--alert:#fff3d6;--alert-rule:#c77f00}",
    ".c0{--c:#0072b2}.c1{--c:#d55e00}.c2{--c:#009e73}.c3{--c:#cc79a7}.c4{--c:#e69f00}"
    ".c5{--c:#56b4e9}.c6{--c:var(--ink)}.c7{--c:#8f8f8f}",
    ".p0{--c:#332288}.p1{--c:#88ccee}.p2{--c:#44aa99}.p3{--c:#117733}.p4{--c:#999933}"
    ".p5{--c:#ddcc77}.p6{--c:#cc6677}.p7{--c:#882255}.p8{--c:#aa4499}.p9{--c:#bbb}",
    "@media screen and (prefers-color-scheme:dark){:root{--page:#111419;--card:#1a1e25;"
    "--ink:#e6e9ee;--soft:#9ca6b6;--rule:#2e3540;--wash:#252b35;--link:#74b9f0;--alert:#3a2e10}"
    ".c0{--c:#3d9be0}.c1{--c:#f07828}.c5{--c:#a5daf7}.p0{--c:#6a5acd}.p7{--c:#a8336c}}",

    /* Text */
    "*{box-sizing:border-box;print-color-adjust:exact;-webkit-print-color-adjust:exact}",
    "body{margin:0 auto;max-width:1000px;padding:24px clamp(10px,3vw,28px) 48px;"
    "background:var(--page);color:var(--ink);overflow-wrap:anywhere;"
    "font:14px/1.45 Inter,'Segoe UI',Roboto,'Helvetica Neue',Arial,sans-serif}",
    "h1{font-size:26px;margin:0 0 2px}h2{font-size:19px;margin:34px 0 12px}",
    "h3{font-size:15px;margin:20px 0 8px}a{color:var(--link);text-decoration:none}",
    "code{font:.92em ui-monospace,Menlo,Consolas,'Liberation Mono',monospace}",
    "nav{display:flex;flex-wrap:wrap;gap:2px 18px;margin-top:10px}",
    "small,.note,figcaption code,footer{color:var(--soft)}small{font-size:12px;font-weight:400}",
    ".note{font-size:12px;margin:6px 0 0}footer{margin-top:36px;font-size:12px}",
    "summary{cursor:pointer;color:var(--link);margin:12px 0}",
    ".notice{background:var(--alert);border-left:4px solid var(--alert-rule);border-radius:4px;"
    "padding:10px 14px;margin:0 0 12px}.notice p{margin:4px 0 0}",

    /* Cards */
    "figure,.sheet,.tile{background:var(--card);border:1px solid var(--rule);border-radius:8px;"
    "margin:0;padding:12px 14px;min-width:0}",
    ".figures,.tiles{display:grid;gap:12px;margin-bottom:12px;"
    "grid-template-columns:repeat(auto-fill,minmax(min(340px,100%),1fr))}",
    ".wide{grid-column:1/-1}td.change{width:3.5em;padding-right:4px;white-space:nowrap}",
    ".facts thead th,.totals thead th{overflow-wrap:anywhere;white-space:normal;min-width:6em}",
    "figcaption{margin-bottom:6px}.figures{grid-auto-flow:dense}.units{width:9em}",
    ".panels{display:flex;flex-wrap:wrap;gap:4px 8px;align-items:flex-start}",
    ".panels>div{flex:1 1 var(--panel);min-width:0}.panels p{margin:0;font-size:12px}",
    ".tiles{grid-template-columns:repeat(auto-fit,minmax(max(var(--tile),22%),1fr))}",
    ".tile>strong{font-size:24px;margin-right:6px}.tile>div{margin-bottom:2px}",
    ".tile td{border:0;padding:2px 0 2px 8px}.tile td:first-child{padding-left:0;width:100%}",
    ".tile i{display:block;min-width:1px;height:10px;border-radius:2px;background:var(--c)}",

    /* Tables */
    ".sheet{overflow-x:auto;margin-bottom:12px;padding:6px 14px}",
    "table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}",
    "th,td{padding:4px 14px 4px 0;text-align:left;vertical-align:baseline;overflow-wrap:normal;"
    "border-top:1px solid var(--rule)}tr:first-child>*{border-top:0}",
    "tbody th{font-weight:400}.facts tbody th{color:var(--soft);width:11em}",
    ".facts td{overflow-wrap:anywhere;min-width:9em}.n{text-align:right;white-space:nowrap}",
    ".totals td.n{width:7em}.totals tbody th{width:14em}.totals tbody "
    "td:last-child{min-width:14em}",
    "figure table{font-size:12px;margin-top:6px}figure th,figure td{padding:2px 0 2px 8px}",
    "figure tr>:first-child{padding-left:0;overflow-wrap:anywhere}",

    /* Charts */
    ":not(svg)>svg{display:block;max-width:100%;height:auto;font-size:12px}figure>svg{width:100%}",
    "figure>svg.ramp{width:auto}text{fill:var(--soft)}text.title{fill:var(--ink)}",
    ".middle{text-anchor:middle}.end{text-anchor:end}.band{fill:var(--wash)}",
    ".grid{stroke:var(--rule)}.frame{stroke:var(--soft);fill:none}",
    ".line{fill:none;stroke:var(--c);stroke-width:1.8;stroke-linejoin:round}",
    ".area{fill:var(--c);fill-opacity:.16;stroke-width:1.4}.dashed{stroke-dasharray:5 4}",
    ".guide{stroke:var(--soft);stroke-width:1;stroke-dasharray:2 3}",
    ".mark{fill:var(--c);stroke:var(--c);stroke-width:1.3}.hollow{fill:var(--card)}",
    ".whisker{stroke:var(--c);opacity:.6}.part{fill:var(--c);stroke:var(--card);stroke-width:.6}",
    ".legend{display:flex;flex-wrap:wrap;gap:0 14px;font-size:12px;margin:2px 0 4px}",
    ".legend svg{display:inline;vertical-align:middle;margin-right:4px}",
    ".key{display:inline-block;width:10px;height:10px;border-radius:2px;margin-right:5px;"
    "background:var(--c)}",

    /* Phones, where a chart shrinks, and paper */
    "@media(max-width:480px){figure>svg{font-size:13px}.sheet{font-size:12px;padding:6px 8px}"
    ".facts tbody th{width:auto}.facts td{min-width:7em}}",
    "@media print{:root{--page:#fff}body{padding:0;font-size:11px}nav,details:not([open])"
    "{display:none}.figures{grid-template-columns:1fr 1fr}figure,.tile,tr{break-inside:avoid}"
    "h2,h3{break-after:avoid}.panels>div{flex-basis:calc(var(--panel)*.6)}.sheet{overflow:visible}"
    "}",
};

void page_write_head(struct page *page, const char *title)
{
    page_write(page,
               "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"/>\n"
               "<meta http-equiv=\"Content-Security-Policy\" "
               "content=\"default-src 'none'; style-src 'unsafe-inline'\"/>\n"
               "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n"
               "<title>%s</title>\n<style>\n",
               title);
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        (void)fprintf(page->stream, "%s\n", rules[i]);
    page_write(page, "</style></head>\n");
}
