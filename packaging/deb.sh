#!/usr/bin/env bash
# packaging/deb.sh BUILD FOLDER: packs a Meson build into a .deb in FOLDER, and prints its path.
set -euo pipefail
umask 022

build=$(realpath "$1")
folder=$(realpath "$2")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
stage=$work/debian/rung

# owners FILE...: the Debian packages that hold them, one a line.
owners() {
    dpkg-query --search "$@" | cut -d: -f1
}

# The packages of the libraries that the programs load.
runtime_dependencies() {
    printf 'Source: rung\n\nPackage: rung\nArchitecture: any\n' >"$work/debian/control"
    (cd "$work" && dpkg-shlibdeps -O -xrung "${programs[@]}") | sed 's/^shlibs:Depends=//'
}

# Those without which pkg-config refuses rung.pc, or a static link fails.
development_dependencies() {
    local description word file
    description=$(find "$stage" -name rung.pc)
    for word in $(pkg-config --print-requires-private "$description" | cut -d' ' -f1); do
        owners "$(pkg-config --variable=pcfiledir "$word")/$word.pc"
    done
    sed -n 's/^Libs.private://p' "$description" | grep -oP ' -l\K\S+' | while read -r word; do
        file=$(cc "-print-file-name=lib$word.so")
        # Where /lib is a link into /usr, dpkg knows a file by only one of its names.
        [[ $file != /* ]] || owners "*/$(cc -print-multiarch)/lib$word.so"
    done
}

write_control() {
    cat >"$stage/DEBIAN/control" <<END
Package: rung
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-$(id -un)} <${DEBEMAIL:-$(id -un)@localhost}>
Installed-Size: $(du -sk --apparent-size --exclude=DEBIAN "$stage" | cut -f1)
Depends: $runtime, $development
Recommends: check, gcc, meson, openmpi-bin, pkgconf, qemu-user
Suggests: graphviz
Section: science
Priority: optional
Description: cycle-accurate parallel hardware simulator
 Rung simulates networks, memory systems and whole machines cycle by cycle, with
 the same result on any number of threads. This package holds the command, the
 shipped topologies, and the libraries and headers for units of your own.
END
    echo 'activate-noawait ldconfig' >"$stage/DEBIAN/triggers"
    (cd "$stage" && find . -path ./DEBIAN -prune -o -type f -printf '%P\0' |
        sort -z | xargs -0 md5sum >DEBIAN/md5sums)
}

meson install -C "$build" --destdir "$stage" --no-rebuild --quiet --strip >&2
mkdir "$stage/DEBIAN"
find "$stage" -name '*.1' -path '*/man1/*' -exec gzip -9n {} +
find "$stage" -type f -name 'librung.so.*' -exec chmod 644 {} +
mapfile -t programs < <(find "$stage" -type f \( -perm -u+x -o -name '*.so*' \))

version=$("$build/rung" --version | cut -d' ' -f2)
architecture=$(dpkg --print-architecture)
runtime=$(runtime_dependencies)
development=$(development_dependencies | sort -u | paste -sd, | sed 's/,/, /g')
write_control

package=$folder/rung_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$stage" "$work/rung.deb" >/dev/null
mv "$work/rung.deb" "$package"
echo "$package"
