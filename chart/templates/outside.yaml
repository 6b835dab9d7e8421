{{- if .Values.outside.enabled }}{{ with .Values.outside -}}
# Plain TCP, as TLS must end at the coordinator, which knows callers by their certificates.
apiVersion: v1
kind: Service
metadata:
  name: coordinator-outside
  {{- with .annotations }}
  annotations: {{ toJson . }}
  {{- end }}
spec:
  type: {{ .type }}
  {{- with .sourceRanges }}
  loadBalancerSourceRanges: {{ toJson . }}
  {{- end }}
  selector: {{- include "mabfws.labels" "coordinator" | nindent 4 }}
  ports:
    - {name: grpc, port: 7400{{ with .nodePort }}, nodePort: {{ . }}{{ end }}}
{{- if $.Values.networkPolicies }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: coordinator-outside
spec:
  podSelector: {{ include "mabfws.pods" "coordinator" }}
  policyTypes: [Ingress]
  ingress:
    # From anywhere, as a caller's address is translated on its way in.
    - ports: [{port: 7400}]
{{- end }}
{{- end }}{{ end }}
