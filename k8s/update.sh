#!/usr/bin/env bash
# Writes the manifests in k8s/base anew from the chart. Needs helm.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"

for name in accounts network-policy preprocessor query scaling services; do
    manifests=$(helm template ultra ../helm/ultra --values values.yaml --show-only "templates/$name.yaml")
    {
        echo "# Written by k8s/update.sh from the chart."
        # kustomize restarts pods by renaming their ConfigMaps, so it needs no checksums.
        sed -E '/^# Source: |^$|helm\.sh\/chart:|managed-by:|^ *annotations:$|checksum\/config:/d' <<< "$manifests"
    } > "base/$name.yaml"
done
