#!/usr/bin/env bash
# From a fresh Debian 12 to a journey planned over gRPC, in a made-up town or in your own city.
set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
BIN=$ROOT/build/bin

usage() {
    cat << 'END'
usage: deploy/quickstart.sh [--gtfs [NAME=]ZIP_OR_FOLDER]... [--osm FILE.osm.pbf] [--serve]

Installs missing packages, builds Ultra, preprocesses a timetable, starts the server, prints a
journey and stops. The default is a small made-up town.

  --gtfs FEED          your own timetable; may be repeated
  --osm FILE           its streets; without them, stops are joined by straight lines
  --serve              stay up until Ctrl-C, with a week of the timetable
  --listen HOST:PORT   default: 127.0.0.1:50051 with --serve, and otherwise any free port
END
}

wrong_usage() {
    echo "quickstart.sh: $1; see --help" >&2
    exit 2
}

step() {
    printf '\n== %s\n' "$*"
}

clean_up() {
    if [[ -n $server ]] && kill "$server" 2> /dev/null; then wait "$server" || true; fi
    rm -rf "$work"
}

# Sets `server` and `address` once the server has loaded the snapshot.
start_server() {
    "$BIN/ultra-query" --store "$work/store" --listen "$listen" --log-format json --log-level info 2> "$work/log" &
    server=$!
    for _ in {1..600}; do
        kill -0 "$server" 2> /dev/null || break
        address=$(sed -n '/"listening"/s/.*"address": *"\([^"]*\)".*/\1/p' "$work/log")
        if [[ -n $address ]] && grep -q 'serving a snapshot' "$work/log"; then return; fi
        sleep 0.1
    done
    cat "$work/log" >&2
    echo "quickstart.sh: the server did not start" >&2
    exit 1
}

feeds=() streets=() serve=false listen='' server=''
while (($# > 0)); do
    if [[ $1 == --*=* ]]; then set -- "${1%%=*}" "${1#*=}" "${@:2}"; fi
    case $1 in
        --gtfs | --osm | --listen) [[ -n ${2-} ]] || wrong_usage "$1 needs a value" ;;&
        --gtfs) [[ -e $2 || -e ${2#*=} ]] || wrong_usage "there is no feed at $2"; feeds+=(--gtfs "$2"); shift ;;
        --osm) [[ -f $2 ]] || wrong_usage "there is no file $2"; streets=(--osm "$2"); shift ;;
        --listen) listen=$2; shift ;;
        --serve) serve=true ;;
        -h | --help) usage; exit 0 ;;
        *) wrong_usage "$1 is not an option" ;;
    esac
    shift
done
((${#feeds[@]} > 0 || ${#streets[@]} == 0)) || wrong_usage "--osm needs --gtfs"
if $serve; then days=7 listen=${listen:-127.0.0.1:50051}; else days=1 listen=${listen:-127.0.0.1:0}; fi

step "Installing missing packages and building"
"$ROOT/deploy/install-deps.sh" build
# The unit tests need a package that the programs do not. A folder that is configured already keeps its choice.
[[ -f $ROOT/build/CMakeCache.txt ]] || cmake -S "$ROOT" -B "$ROOT/build" -G Ninja -DULTRA_TESTS=OFF --log-level=WARNING
cmake --build "$ROOT/build" --target ultra-preprocessor ultra-query ultractl

work=$(mktemp -d -t ultra-quickstart.XXXXXX)
trap clean_up EXIT
trap 'exit 130' INT
trap 'exit 143' TERM

sample=''
if ((${#feeds[@]} == 0)); then
    step "Making up a town"
    python3 "$ROOT/deploy/demo_town.py" "$work/town"
    feeds=(--gtfs "$work/town/gtfs.zip") streets=(--osm "$work/town/streets.osm.pbf")
    sample=$'stop:harbour\nstop:observatory\n08:00'
fi

date=$(python3 "$ROOT/deploy/sample.py" date "$BIN/ultra-preprocessor" "${feeds[@]}")
step "Preprocessing the timetable from $date"
"$BIN/ultra-preprocessor" build --store "$work/store" "${feeds[@]}" "${streets[@]}" --from "$date" --days "$days"
if [[ -z $sample ]]; then
    "$BIN/ultractl" export --store "$work/store" --date "$date" --to "$work/network" --log-level warning
    sample=$(python3 "$ROOT/deploy/sample.py" journey "$work/network")
fi
{ read -r origin; read -r destination; read -r time; } <<< "$sample"

step "Starting the server and asking it over gRPC"
start_server
ask=("$BIN/ultractl" route --server "$address" --from "$origin" --to "$destination" --depart "$date $time")
printf '$'
for word in "${ask[@]}"; do
    if [[ $word =~ ^[[:alnum:]/.,:_-]+$ ]]; then printf ' %s' "$word"; else printf ' %s' "${word@Q}"; fi
done
printf '\n\n'
"${ask[@]}"

if $serve; then
    step "Serving on $address. Try the command above with other places; Ctrl-C stops the server."
    wait "$server"
fi
