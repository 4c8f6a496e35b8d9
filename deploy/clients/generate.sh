#!/usr/bin/env bash
# Writes the stubs of a query server's services to ultra/v1/.
set -eu
protos=$(realpath "${2:-$(dirname "$0")/../../proto}")
cd "$(dirname "$0")"
schemas=(ultra/v1/{router,live,stops,analysis}.proto)

case ${1-} in
    python)
        /usr/bin/python3 -W ignore -m grpc_tools.protoc -I"$protos" -I/usr/include \
            --python_out=. --grpc_python_out=. "${schemas[@]}"
        ;;
    go)
        options=paths=source_relative$(printf ',M%s=route/ultra/v1;ultra' "${schemas[@]}")
        messages=$(go tool -n protoc-gen-go)
        services=$(go tool -n protoc-gen-go-grpc)
        protoc -I"$protos" --plugin=protoc-gen-go="$messages" --plugin=protoc-gen-go-grpc="$services" \
            --go_out="$options:." --go-grpc_out="$options:." "${schemas[@]}"
        ;;
    *)
        echo "usage: $0 python|go [FOLDER_OF_PROTOS]" >&2
        exit 2
        ;;
esac
