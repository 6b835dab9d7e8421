{{- range $name, $owner := .Values.owners }}
{{- $env := include "mabfws.state" . | fromJson }}
{{- if not ($owner | default dict).fleet }}
{{- $_ := set $env "MABFWS_DOMAIN" "/model/domain.pddl" }}
{{- $_ := set $env "MABFWS_PROBLEM" "/model/problem.pddl" }}
{{- end }}
{{- range $key, $setting := $.Files.Get "owner-settings.yaml" | fromYaml }}
{{- with get ($owner | default dict) $key | default $setting.default }}
{{- $_ := set $env $setting.variable (kindIs "bool" . | ternary "1" (join "," .)) }}
{{- end }}
{{- end }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: agent-{{ $name }}
spec:
  # One process at a time may hold an owner's name.
  replicas: 1
  strategy: {type: Recreate}
  {{- include "mabfws.agent" (list $.Values $name (mergeOverwrite $env ($owner.env | default dict))) | nindent 2 }}
---
# The owner's steps are kept here and nowhere else.
{{ include "mabfws.claim" (list (print "agent-state-" $name) $.Values.agent) }}
{{- end }}
