# shellcheck shell=bash
# Installing and configuring, for ./dev and .ci/run, which set `root` and then source this file.
# All of it writes to standard error, so that a command's own output can be piped.
: "${root:?}"

packages_changed=false

say() {
    echo "dev: $*" >&2
}

is_installed() {
    dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# install_packages PACKAGE...
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        say "this is not Debian; assuming that you have the equivalents of: $*"
        return
    fi
    local missing=() package
    for package; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120)
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            say "packages are missing and there is no sudo. As root: apt-get install ${missing[*]}"
            return 1
        fi
        apt=(sudo "${apt[@]}")
    fi
    say "installing ${missing[*]}"
    # One unreachable source fails the update, though the others may have all that we need.
    "${apt[@]}" update >&2 || say "could not update every package list"
    "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >&2 || return
    packages_changed=true
}

# has_options DIRECTORY NAME=VALUE...
has_options() {
    local options=$1/meson-info/intro-buildoptions.json option
    for option in "${@:2}"; do
        grep -qE "\"name\": \"${option%%=*}\", \"value\": \"?${option#*=}\"?," "$options" || return
    done
}

# configure DIRECTORY NAME=VALUE...: sets up a Meson build, unless it already has these options.
configure() {
    local directory=$1 options=("${@:2}") again=() log
    if [[ -f $directory/build.ninja ]]; then
        if ! $packages_changed && has_options "$@"; then
            return
        fi
        again=(--reconfigure)
    fi
    say "configuring ${directory#"$root"/}"
    if ! log=$(meson setup "${again[@]}" "${options[@]/#/-D}" "$directory" "$root" 2>&1); then
        echo "$log" >&2
        return 1
    fi
}

# configure_strict COMPILER LEVEL: the source without its tests, with warnings as errors.
configure_strict() {
    CC=$1 configure "$root/build-checks/$1-O$2" "optimization=$2" debug=false werror=true \
        tests=disabled
}

# Sanitizers older than gcc 14 cannot place their shadow memory under the wider address
# randomisation of newer kernels. Some containers forbid turning it off.
with_fixed_addresses() {
    if setarch --addr-no-randomize true 2>/dev/null; then
        setarch --addr-no-randomize "$@"
    else
        "$@"
    fi
}
