#!/usr/bin/env bash
# tools/screenshot.sh RUNG PICTURE: makes the README's picture of a report.
set -euo pipefail

rung=$(realpath "$1")
picture=$(realpath "$2")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

for traffic in uniform transpose; do
    "$rung" run mesh --set "traffic=$traffic" --set load=0.13 --cycles 10000 --warmup 1000 \
        --per-unit --json "$traffic.json" >/dev/null
done
"$rung" sweep mesh --vary traffic=uniform,transpose,tornado --vary load=0.02:0.44:0.03 \
    --cycles 4000 --warmup 1000 -o mesh.csv 2>/dev/null
"$rung" report uniform.json transpose.json mesh.csv --filter utilisation -o report.html

# Two of the page's sections fit the picture.
echo '<style>header,aside,footer,#summary,#totals{display:none}body{padding-top:0}h2{margin:14px 0 8px}</style>' >>report.html
chromium --headless --no-sandbox --disable-gpu --disable-background-networking \
    --disable-component-update --host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=profile \
    --hide-scrollbars --disable-lcd-text --window-size=960,995 --screenshot="$picture" "file://$folder/report.html" 2>/dev/null
