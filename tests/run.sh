#!/usr/bin/env bash
# Installs missing packages, then builds and runs the unit and system tests: as released (in build/),
# and under AddressSanitizer and UndefinedBehaviorSanitizer (in build-asan/), there on fewer random networks.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

usage() {
    echo "usage: tests/run.sh [plain] [sanitized]    (default: both)"
}

# build_and_test FOLDER SANITIZE
build_and_test() {
    echo "== Building and testing in $1/"
    cmake -S . -B "$1" -G Ninja -DULTRA_TESTS=ON -DULTRA_SANITIZE="$2" --log-level=WARNING
    cmake --build "$1"
    ctest --test-dir "$1" --parallel "$(nproc)" --timeout 600 --output-on-failure --no-tests=error
    grep --no-filename 'is not tested' "$1/Testing/Temporary/LastTest.log" | sort --unique || true
    # Another python3 on the PATH would not see Debian's modules.
    TEST_BUILD_DIR=$PWD/$1 /usr/bin/python3 -m pytest tests/system
}

if (($# == 0)); then set -- plain sanitized; fi
for kind in "$@"; do
    case $kind in
        plain | sanitized) ;;
        -h | --help) usage; exit 0 ;;
        *) usage >&2; exit 2 ;;
    esac
done

deploy/install-deps.sh build test
export UBSAN_OPTIONS=${UBSAN_OPTIONS:-print_stacktrace=1}
export OMP_WAIT_POLICY=passive # tests start more threads than there are cores
for kind in "$@"; do
    case $kind in
        plain) build_and_test build OFF ;;
        sanitized) TEST_SEEDS=${TEST_SEEDS:-30} TEST_FEEDS=${TEST_FEEDS:-4} build_and_test build-asan ON ;;
    esac
done
echo "All tests passed."
