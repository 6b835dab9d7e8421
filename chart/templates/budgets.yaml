{{- range list "agent" "coordinator" }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ . }}
spec:
  maxUnavailable: {{ (get $.Values .).maxUnavailable }}
  unhealthyPodEvictionPolicy: AlwaysAllow # or pods that are not ready, as agents are without a coordinator, block a drain
  selector:
    matchLabels: {{- include "mabfws.labels" . | nindent 6 }}
{{- end }}
