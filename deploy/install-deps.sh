#!/usr/bin/env bash
# Installs the Debian 12 packages that Ultra needs and this machine lacks.
set -euo pipefail

build=(
    build-essential cmake ninja-build pkg-config python3 tzdata ca-certificates curl
    grpc-proto protobuf-c-compiler protobuf-compiler
    libcurl4-openssl-dev libdeflate-dev libglib2.0-dev libgrpc-dev libjansson-dev
    libmicrohttpd-dev libnng-dev libosmpbf-dev libprotobuf-c-dev libprotobuf-dev libssl-dev
    libjs-leaflet libzip-dev zlib1g-dev
)
test=(
    clang libclang-rt-14-dev libcmocka-dev libomp-dev openssl osmium-tool strace
    python3-grpc-tools python3-grpcio python3-protobuf python3-pytest python3-shapely python3-swift
)
lint=(clang-format clang-tidy libomp-dev mypy npm python3-venv shellcheck)
package=(dpkg-dev file man-db)
browser=(chromium chromium-driver fonts-dejavu-core python3-selenium)

usage() {
    echo "usage: $0 [build] [test] [lint] [package] [browser]    (default: build)"
}

is_installed() {
    # Other builds of Node.js bring their own npm, and conflict with Debian's.
    if [[ $1 == npm ]] && command -v npm > /dev/null; then return; fi
    [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2> /dev/null) =~ (^|$'\n')installed ]]
}

wanted=()
for group in "${@:-build}"; do
    case $group in
        build) wanted+=("${build[@]}") ;;
        test) wanted+=("${test[@]}") ;;
        lint) wanted+=("${lint[@]}") ;;
        package) wanted+=("${package[@]}") ;;
        browser) wanted+=("${browser[@]}") ;;
        -h | --help) usage; exit 0 ;;
        *) usage >&2; exit 2 ;;
    esac
done

if ! command -v dpkg-query > /dev/null; then
    echo "This is not Debian, so nothing is installed. The equivalents of these are needed: ${wanted[*]}" >&2
    exit 0
fi

missing=()
for name in "${wanted[@]}"; do
    is_installed "$name" || missing+=("$name")
done
if ((${#missing[@]} == 0)); then exit 0; fi

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
if ((EUID != 0)); then
    if ! command -v sudo > /dev/null; then
        echo "Packages are missing, and there is no sudo. Run as root: apt-get install ${missing[*]}" >&2
        exit 1
    fi
    apt=(sudo "${apt[@]}")
fi

echo "Installing ${missing[*]}" >&2
# One unreachable third-party source fails the update, though Debian's lists are then in place.
"${apt[@]}" update || echo "Some package lists could not be updated; trying with the others." >&2
"${apt[@]}" install --yes --no-install-recommends "${missing[@]}"
