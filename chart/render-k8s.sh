#!/bin/bash
# Write the manifests of k8s/, or of the folder given, from the chart. The kustomizations beside them are their own.
set -euo pipefail
chart=$(dirname "$0")
out=${1:-$chart/../k8s}

if (($# == 0)); then # Helm needs the version in a file of its own
    version=$(sed -n 's/^version = "\(.*\)"$/\1/p' "$chart/../pyproject.toml")
    sed -i -E "s/^(version|appVersion): .*/\1: $version/" "$chart/Chart.yaml"
fi

# FILE TEMPLATE [VALUE...]
render() {
    local file=$out/$1 template=templates/$2.yaml
    shift 2
    mkdir -p "$(dirname "$file")"
    local text
    text=$(helm template "$chart" --kube-version 1.27.0 --show-only "$template" "${@/#/--set-json=}" \
        2> >(grep -v "symbolic link" >&2))
    {
        echo "# Made by 'make k8s' from chart/$template."
        sed -e 1d -e '/^# Source:/d' -e '/^$/d' -e '/helm.sh\//d' <<<"$text"
    } >"$file"
}

for name in coordinator network-policies budgets; do
    render "base/$name.yaml" "$name"
done
render base/prometheus.yaml prometheus 'prometheus.configMap="prometheus"'
render agent/agent.yaml pool pool.initialReplicas=null
render autoscaler/autoscaler.yaml autoscaler pool.autoscaler.enabled=true
render outside/outside.yaml outside outside.enabled=true
# Each owner's kustomization adds the suffix and the label.
render owner/agent.yaml owners 'owners.owner={}'
sed -i -E -e 's/(agent|agent-state)-owner/\1/' -e '/instance: "owner"/d' "$out/owner/agent.yaml"
