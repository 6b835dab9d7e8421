#!/bin/bash
# The control plane's container. NET is the first two numbers of the cluster's addresses.
set -euo pipefail
export PATH=/tools/bin:$PATH
for n in 1 2; do ip route add "$NET.10$n.0/24" via "$NET.0.1$n"; done # or DNS answers are lost

etcd --data-dir /tmp/etcd --logger zap --log-level warn >/tmp/etcd.log 2>&1 &
kube-apiserver --etcd-servers http://127.0.0.1:2379 --advertise-address "$NET.0.10" \
    --service-cluster-ip-range "$NET.200.0/24" --authorization-mode AlwaysAllow --anonymous-auth=false \
    --tls-cert-file /config/admin.crt --tls-private-key-file /config/admin.key --client-ca-file /config/admin.crt \
    --kubelet-client-certificate /config/admin.crt --kubelet-client-key /config/admin.key \
    --kubelet-preferred-address-types InternalIP --enable-aggregator-routing \
    --service-account-issuer https://kubernetes.default.svc --service-account-key-file /config/admin.key \
    --service-account-signing-key-file /config/admin.key >/tmp/api.log 2>&1 &
export KUBECONFIG=/config/kubeconfig
until kubectl get --raw /readyz >/dev/null 2>&1; do sleep 1; done

alone=(--kubeconfig "$KUBECONFIG" --leader-elect=false --secure-port 0)
kube-controller-manager "${alone[@]}" --root-ca-file /config/admin.crt >/tmp/controllers.log 2>&1 &
kube-scheduler "${alone[@]}" >/tmp/scheduler.log 2>&1 &
cat >/tmp/Corefile <<EOF
cluster.local {
    kubernetes cluster.local {
        kubeconfig $KUBECONFIG test
    }
}
EOF
coredns -conf /tmp/Corefile >/tmp/dns.log 2>&1 &
wait -n
