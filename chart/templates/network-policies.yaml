{{- if .Values.networkPolicies -}}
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
  podSelector: {{ include "mabfws.pods" "coordinator" }}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: {{ include "mabfws.pods" "agent" }}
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
  podSelector: {{ include "mabfws.pods" "agent" }}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector: {{ include "mabfws.pods" "agent" }}
      ports: [{port: 7410}]
    - from:
        - {namespaceSelector: {}, podSelector: {matchLabels: {mabfws/monitor: "true"}}}
      ports: [{port: 7412}]
  egress:
    - to:
        - podSelector: {{ include "mabfws.pods" "agent" }}
      ports: [{port: 7410}]
    - to:
        - podSelector: {{ include "mabfws.pods" "coordinator" }}
      ports: [{port: 7400}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: prometheus
spec:
  podSelector: {{ include "mabfws.pods" "prometheus" }}
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector: {matchLabels: {app.kubernetes.io/name: mabfws}}
      ports: [{port: 7402}, {port: 7412}]
{{- range $name, $owner := .Values.owners }}
{{- with ($owner | default dict).vda5050 }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: broker-{{ $name }}
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/instance: {{ quote $name }}}}
  policyTypes: [Egress]
  egress:
    - ports:
        {{- range prepend (.hookPorts | default list) (splitList ":" .broker | last) }}
        - port: {{ int . }}
        {{- end }}
{{- end }}
{{- end }}
{{- end }}
