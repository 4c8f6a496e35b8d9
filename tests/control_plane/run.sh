#!/usr/bin/env bash
# Tests the chart on a real Kubernetes control plane, on loopback and with no kubelet. Arguments go to pytest.
# The programs come from conda-forge, or from the folder CONTROL_PLANE_BIN. Exits with 77 if they cannot be had.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

readonly PACKAGES=(kubernetes-server=1.34 kubernetes-client=1.34 kubernetes-helm=4 etcd=3)

cannot_run() {
    echo "Cannot run: $*"
    exit 77
}

if [[ -z ${CONTROL_PLANE_BIN:-} ]]; then
    tools=$PWD/build-tools/control-plane-$(cksum <<< "${PACKAGES[*]}" | cut -d ' ' -f 1)
    if [[ ! -e $tools/complete ]]; then
        command -v micromamba > /dev/null || cannot_run "micromamba is missing, which fetches the control plane"
        rm -rf "$tools"
        micromamba create --yes --quiet --prefix "$tools" --override-channels --channel conda-forge "${PACKAGES[@]}" ||
            cannot_run "conda-forge did not provide ${PACKAGES[*]}"
        touch "$tools/complete"
    fi
    CONTROL_PLANE_BIN=$tools/bin
fi
for program in etcd kube-apiserver kube-controller-manager kubectl helm; do
    [[ -x $CONTROL_PLANE_BIN/$program ]] || cannot_run "$CONTROL_PLANE_BIN has no $program"
done
export CONTROL_PLANE_BIN
exec /usr/bin/python3 -m pytest -p no:cacheprovider tests/control_plane "$@"
