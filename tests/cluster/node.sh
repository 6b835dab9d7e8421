#!/bin/bash
# A node's container: number NODE, of 1 and 2. NET is the first two numbers of the cluster's addresses.
set -euo pipefail
export PATH=$PATH:/tools/bin
other=$((3 - NODE))
ip route add "$NET.10$other.0/24" via "$NET.0.1$other"

while read -r _ place kind _; do
    [[ $kind != cgroup* ]] || mount -o remount,bind,rw "$place"
done </proc/mounts
mount --make-rshared /
# The kubelet would write these, and they are the machine's. It finds its own values in these files instead.
for setting in vm/overcommit_memory=1 vm/panic_on_oom=0 kernel/panic=10 kernel/panic_on_oops=1 \
    kernel/keys/root_maxkeys=1000000 kernel/keys/root_maxbytes=25000000; do
    copy=$(mktemp)
    echo "${setting#*=}" >"$copy"
    mount --bind "$copy" "/proc/sys/${setting%=*}"
done
ln -sf /dev/null /dev/kmsg
tr -d - </proc/sys/kernel/random/uuid >/etc/machine-id

mkdir -p /etc/cni/net.d
cat >/etc/cni/net.d/pods.conflist <<EOF
{"cniVersion": "1.0.0", "name": "pods", "plugins": [{"type": "ptp", "ipam":
  {"type": "host-local", "ranges": [[{"subnet": "$NET.10$NODE.0/24"}]], "routes": [{"dst": "$NET.0.0/16"}]}}]}
EOF
cat >/etc/containerd/config.toml <<EOF
version = 2
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "mabfws-ci-pause:latest"
restrict_oom_score_adj = true
disable_apparmor = true
disable_hugetlb_controller = true
cni = {bin_dir = "/tools/lib/cni", conf_dir = "/etc/cni/net.d"}
EOF
cat >/tmp/kubelet.yaml <<EOF
apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
authentication: {anonymous: {enabled: false}, webhook: {enabled: false}, x509: {clientCAFile: /config/admin.crt}}
authorization: {mode: AlwaysAllow}
cgroupDriver: cgroupfs
clusterDNS: [$NET.0.10]
clusterDomain: cluster.local
resolvConf: ""
failSwapOn: false
oomScoreAdj: 0
evictionHard: {memory.available: "0%", nodefs.available: "0%", nodefs.inodesFree: "0%", imagefs.available: "0%"}
imageGCHighThresholdPercent: 100
syncFrequency: 5s # how soon a pod sees a changed Secret
EOF

containerd >/tmp/containerd.log 2>&1 &
until ctr version >/dev/null 2>&1; do sleep 0.2; done
for archive in /config/*.tar; do ctr -n k8s.io images import "$archive"; done
while read -r image name; do ctr -n k8s.io images tag "docker.io/library/$image" "docker.io/$name"; done </config/tags
until kubectl --kubeconfig /config/kubeconfig get --raw /readyz >/dev/null 2>&1; do sleep 1; done

kubelet --config /tmp/kubelet.yaml --kubeconfig /config/kubeconfig --node-ip "$NET.0.1$NODE" >/tmp/kubelet.log 2>&1 &
kube-proxy --kubeconfig /config/kubeconfig --cluster-cidr "$NET.96.0/20" --oom-score-adj 0 --conntrack-max-per-core 0 \
    --conntrack-tcp-timeout-established 0 --conntrack-tcp-timeout-close-wait 0 >/tmp/proxy.log 2>&1 &
# The kubelet would starve beside busy pods. It sets their share anew from time to time.
while sleep 5; do echo 256 >/sys/fs/cgroup/cpu/kubepods/cpu.shares || true; done 2>/dev/null &
wait -n
