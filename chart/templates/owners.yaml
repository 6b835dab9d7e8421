{{- range $name, $owner := .Values.owners }}
{{- $env := include "mabfws.state" . | fromJson }}
{{- $_ := set $env "MABFWS_DOMAIN" "/model/domain.pddl" }}
{{- $_ := set $env "MABFWS_PROBLEM" "/model/problem.pddl" }}
{{- $_ := set $env "MABFWS_ALLOW_CLIENT" ($owner.allowClients | default (list "client") | join ",") }}
{{- with $owner.share }}{{ $_ := set $env "MABFWS_SHARE" . }}{{ end }}
{{- if $owner.hideCosts }}{{ $_ := set $env "MABFWS_HIDE_COSTS" "1" }}{{ end }}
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
