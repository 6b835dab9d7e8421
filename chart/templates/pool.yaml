{{- if not .Values.owners -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: agent
spec:
  {{- if kindIs "invalid" .Values.pool.initialReplicas }}
  # It has no `replicas`, so that applying it again leaves the pool at the size that you or an autoscaler gave it.
  {{- else }}
  {{- $live := lookup "apps/v1" "Deployment" .Release.Namespace "agent" }}
  replicas: {{ dig "spec" "replicas" .Values.pool.initialReplicas $live }}
  {{- end }}
  {{- include "mabfws.agent" (list .Values "" dict) | nindent 2 }}
{{- end }}
