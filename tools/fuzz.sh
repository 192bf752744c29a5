# shellcheck shell=bash
# `./dev fuzz`, which sets `root` and sources build.sh and this file.
: "${root:?}"

fuzz_build=$root/build-checks/fuzz

build_fuzzer() {
    local flags=(-fsanitize=fuzzer-no-link -fno-sanitize-recover=all -gline-tables-only
        -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
    CC=clang CFLAGS="${flags[*]}" configure "$fuzz_build" b_sanitize=address,undefined \
        b_lundef=false optimization=1 debug=false tests=enabled qemu=disabled mpi=disabled
    ninja -C "$fuzz_build" tests/fuzz/rung-fuzz >&2
}

# fuzz_target TARGET LIBFUZZER_OPTION...: in a folder of its own, which is all that it can write to.
fuzz_target() {
    local target=$1 corpus=$fuzz_build/corpus/$1 folder status=0
    mkdir -p "$corpus" "$fuzz_build/findings"
    folder=$(mktemp -d)
    say "fuzzing $target"
    (
        cd "$folder" || exit
        export RUNG_SOURCE=$root UBSAN_OPTIONS=print_stacktrace=1
        # For speed: short stacks of allocations, memory that stays warm, and no entropic schedule.
        export ASAN_OPTIONS=malloc_context_size=2:quarantine_size_mb=8:${ASAN_OPTIONS-}
        with_fixed_addresses "$fuzz_build/tests/fuzz/rung-fuzz" "--target=$target" \
            "--seeds=$corpus" "-artifact_prefix=$fuzz_build/findings/$target-" -timeout=30 \
            -entropic=0 -len_control=50 -mutate_depth=3 "${@:2}" "$corpus"
    ) || status=$?
    rm -rf "$folder"
    return "$status"
}

# fuzz [TARGET...] [--seconds N] [-LIBFUZZER_OPTION...]
fuzz() {
    local targets=() options=() seconds=60 known target failed=0
    while (($# > 0)); do
        case $1 in
        --seconds) seconds=${2-} && shift ;;
        --seconds=*) seconds=${1#*=} ;;
        -[a-z]*=*) options+=("$1") ;;
        *) targets+=("$1") ;;
        esac
        shift || true
    done
    if [[ ! $seconds =~ ^[1-9][0-9]*$ ]]; then
        say "--seconds takes a whole number above 0, not '$seconds'"
        return 2
    fi
    build_fuzzer
    known=$(with_fixed_addresses "$fuzz_build/tests/fuzz/rung-fuzz")
    ((${#targets[@]} > 0)) || mapfile -t targets <<<"$known"
    for target in "${targets[@]}"; do
        if ! grep -qxFe "$target" <<<"$known"; then
            say "unknown target '$target'; there are: ${known//$'\n'/ }"
            return 2
        fi
    done
    for target in "${targets[@]}"; do
        fuzz_target "$target" "-max_total_time=$seconds" "${options[@]}" || failed=$((failed + 1))
    done
    echo "$((${#targets[@]} - failed)) passed, $failed failed"
    ((failed == 0))
}
