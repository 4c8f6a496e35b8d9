#!/usr/bin/env bash
# Builds both images with buildah, and in them publishes the made-up town to S3, serves it and asks for a
# journey. Needs root, buildah and mmdebstrap, but no daemon and no image registry.
# usage: tests/kubernetes/image.sh [BASE.tar]    (a Debian 12 root; by default mmdebstrap makes one)
set -euo pipefail
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

for tool in buildah mmdebstrap; do
    command -v "$tool" > /dev/null || { echo "Cannot run: apt-get install $tool"; exit 77; }
done

work=$(mktemp -d -t ultra-image.XXXXXX)
chmod a+rx "$work"
buildah=(buildah --root "$work/storage" --runroot "$work/run" --storage-driver vfs)
export BUILDAH_ISOLATION=chroot
servers=()

clean_up() {
    if ((${#servers[@]} > 0)); then kill "${servers[@]}" 2> /dev/null || true; fi
    wait
    rm -rf --one-file-system "$work"
}
trap clean_up EXIT

# build NAME DOCKERFILE: also makes a container of that name.
build() {
    "${buildah[@]}" bud --pull-never --build-arg BASE_IMAGE=localhost/base --file "$ROOT/$2" --tag "$1" "$ROOT"
    "${buildah[@]}" from --pull-never --name "$1" "localhost/$1"
}

# inside NAME COMMAND...: runs as the image's user, with the shared folder at /data.
inside() {
    "${buildah[@]}" run --volume "$work/data:/data" --cap-drop all --env ULTRA_STORE=s3://timetables/ultra \
        --env "AWS_ENDPOINT_URL=http://127.0.0.1:${s3_port-}" --env AWS_ACCESS_KEY_ID=test:tester \
        --env AWS_SECRET_ACCESS_KEY=not-a-secret --env 'no_proxy=*' "$1" -- "${@:2}"
}

# await FILE SED_SCRIPT: prints what the script finds, once it finds something.
await() {
    for _ in {1..600}; do
        sed -n "$2" "$1" | grep . && return
        sleep 0.2
    done
    cat "$1" >&2
    return 1
}

# start NAME COMMAND...: a server in the background, which writes to $work/NAME.log. Chroot isolation
# has no PID namespace, so the id that it prints is ours to signal.
start() {
    : > "$work/$1.log"
    # shellcheck disable=SC2016  # the container's shell expands them
    inside "$1" bash -c 'echo "pid $$"; exec "$@"' - "${@:2}" >> "$work/$1.log" 2>&1 &
    servers+=("$(await "$work/$1.log" 's/^pid //p')")
}

base=${1:-$work/base.tar}
(($# > 0)) || mmdebstrap --variant=minbase bookworm "$base"
"${buildah[@]}" from --name base scratch
"${buildah[@]}" add --quiet base "$base" /
"${buildah[@]}" config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin base
"${buildah[@]}" commit --quiet --rm base base
install -d -o 65532 "$work/data"

build demo deploy/compose/demo.Dockerfile
inside demo python3 /opt/demo_town.py /data
inside demo mkfifo /data/input # the server ends when its input does, and this one never ends
start demo bash -c 'exec python3 /opt/s3_server.py /data/s3 <> /data/input'
s3_port=$(await "$work/demo.log" '/^[0-9]\+$/p')
inside demo curl --fail --silent --show-error --request PUT --aws-sigv4 aws:amz:us-east-1:s3 \
    --header 'x-amz-content-sha256: UNSIGNED-PAYLOAD' "http://test%3Atester:not-a-secret@127.0.0.1:$s3_port/timetables"

build ultra deploy/Dockerfile
[[ $(inside ultra id -u) == 65532 ]]
inside ultra ultra-preprocessor build --gtfs /data/gtfs.zip --osm /data/streets.osm.pbf --from 2024-10-30 --days 1
start ultra ultra-query --listen 127.0.0.1:0 --log-format json
address=$(await "$work/ultra.log" '/"listening"/s/.*"address": *"\([^"]*\)".*/\1/p')
await "$work/ultra.log" '/serving a snapshot/p'
answer=$(inside ultra ultractl route --server "$address" --from stop:harbour --to stop:observatory \
    --depart 2024-10-30T08:00:00Z --json)
grep -q '"tripId"' <<< "$answer"
"${buildah[@]}" images
echo "The image published the town, served it, and planned a ride."
