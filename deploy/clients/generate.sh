#!/bin/sh
# Writes the API's stubs for the clients in this folder to ultra/v1/.
set -eu
protos=$(realpath "${2:-$(dirname "$0")/../../proto}")
cd "$(dirname "$0")"
schema=ultra/v1/router.proto

case ${1-} in
    python)
        /usr/bin/python3 -W ignore -m grpc_tools.protoc -I"$protos" -I/usr/include \
            --python_out=. --grpc_python_out=. $schema
        ;;
    go)
        options="paths=source_relative,M$schema=route/ultra/v1;ultra"
        messages=$(go tool -n protoc-gen-go)
        services=$(go tool -n protoc-gen-go-grpc)
        protoc -I"$protos" --plugin=protoc-gen-go="$messages" --plugin=protoc-gen-go-grpc="$services" \
            --go_out="$options:." --go-grpc_out="$options:." $schema
        ;;
    *)
        echo "usage: $0 python|go [FOLDER_OF_PROTOS]" >&2
        exit 2
        ;;
esac
