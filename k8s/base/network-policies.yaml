# Made by 'make k8s' from chart/templates/network-policies.yaml.
# Nothing enters or leaves a mabfws pod but DNS and what the policies below allow.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: only-dns
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: mabfws}}
  policyTypes: [Ingress, Egress]
  egress:
    # Any address, as a cluster's resolver may be a pod or a cache on the node.
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: coordinator
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: coordinator}}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: {matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: agent}}
        - {namespaceSelector: {}, podSelector: {matchLabels: {mabfws/client: "true"}}}
      ports: [{port: 7400}]
    - from:
        - {namespaceSelector: {}, podSelector: {matchLabels: {mabfws/monitor: "true"}}}
      ports: [{port: 7402}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: agent
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: agent}}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector: {matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: agent}}
      ports: [{port: 7410}]
    - from:
        - {namespaceSelector: {}, podSelector: {matchLabels: {mabfws/monitor: "true"}}}
      ports: [{port: 7412}]
  egress:
    - to:
        - podSelector: {matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: agent}}
      ports: [{port: 7410}]
    - to:
        - podSelector: {matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: coordinator}}
      ports: [{port: 7400}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: prometheus
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: prometheus}}
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector: {matchLabels: {app.kubernetes.io/name: mabfws}}
      ports: [{port: 7402}, {port: 7412}]
