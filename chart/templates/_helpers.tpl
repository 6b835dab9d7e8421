{{- define "mabfws.labels" -}}
app.kubernetes.io/name: mabfws
app.kubernetes.io/component: {{ . }}
{{- end }}

{{/* A selector of the component's pods. Another application in the namespace may have a component of that name. */}}
{{- define "mabfws.pods" -}}
{matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: {{ . }}}}
{{- end }}

{{/* Takes the values, and those of the component. Every pod meets the "restricted" Pod Security Standard. */}}
{{- define "mabfws.pod" -}}
{{- $values := index . 0 }}{{ $own := index . 1 -}}
automountServiceAccountToken: false
enableServiceLinks: false # a Service named mabfws would set MABFWS_PORT
terminationGracePeriodSeconds: {{ add $values.drainSeconds 10 }}
securityContext:
  runAsNonRoot: true
  runAsUser: 65534
  runAsGroup: 65534
  fsGroup: 65534
  seccompProfile: {type: RuntimeDefault}
tolerations:
  {{- range list "not-ready" "unreachable" }}
  - {key: node.kubernetes.io/{{ . }}, operator: Exists, effect: NoExecute, tolerationSeconds: {{ $values.deadNodeSeconds }}}
  {{- end }}
  {{- with $own.tolerations }}{{ toYaml . | nindent 2 }}{{ end }}
{{- with $own.nodeSelector }}
nodeSelector: {{ toJson . }}
{{- end }}
{{- with $values.imagePullSecrets }}
imagePullSecrets: {{ toJson . }}
{{- end }}
{{- end }}

{{/* Takes the component's values. */}}
{{- define "mabfws.container" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
resources: {{- toYaml .resources | nindent 2 }}
{{- end }}

{{/* Takes the values, the first of the service's three ports, and its other variables. It ends inside `env`. */}}
{{- define "mabfws.service" -}}
{{- $values := index . 0 }}{{ $port := index . 1 }}{{ $health := add1 $port }}{{ $metrics := add $port 2 }}
{{- $env := dict "MABFWS_CERTS" "/certs" "MABFWS_HOST" "0.0.0.0" "MABFWS_DRAIN_SECONDS" $values.drainSeconds }}
{{- $ports := dict "MABFWS_PORT" $port "MABFWS_HEALTH_PORT" $health "MABFWS_METRICS_PORT" $metrics -}}
image: {{ $values.image | quote }}
ports:
  - {name: grpc, containerPort: {{ $port }}}
  - {name: health, containerPort: {{ $health }}}
  - {name: metrics, containerPort: {{ $metrics }}}
startupProbe: {grpc: {port: {{ $health }}, service: liveness}, periodSeconds: 2, failureThreshold: 60}
livenessProbe: {grpc: {port: {{ $health }}, service: liveness}, timeoutSeconds: 5, failureThreshold: 6}
readinessProbe: {grpc: {port: {{ $health }}}, periodSeconds: 5, timeoutSeconds: 5}
env:
  {{- range $name, $value := mergeOverwrite $env (index . 2) $ports }}
  {{- /* Helm reads a number as a float, and would print a million as 1e+06. */}}
  - {name: {{ $name }}, value: {{ kindIs "string" $value | ternary $value (toJson $value) | quote }}}
  {{- end }}
{{- end }}

{{/* The wait is for the pod that this one replaces, and must be shorter than the start-up probe's. */}}
{{- define "mabfws.state" -}}
{"MABFWS_STATE": "/state", "MABFWS_STATE_WAIT": "100"}
{{- end }}

{{/* Takes the claim's name, and the component's values. */}}
{{- define "mabfws.claim" -}}
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ index . 0 }}
  annotations: {helm.sh/resource-policy: keep}
spec:
  accessModes: [ReadWriteOnce]
  {{- with (index . 1).storage }}
  {{- with .class }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests: {storage: {{ .size }}}
  {{- end }}
{{- end }}

{{/* An agent's selector and pod. Takes the values, its owner's name or "", and its own variables. */}}
{{- define "mabfws.agent" -}}
{{- $values := index . 0 }}{{ $owner := index . 1 }}
{{- $env := mergeOverwrite (dict "MABFWS_COORDINATOR" "coordinator:7400") $values.agent.env (index . 2) }}
{{- $adapter := (get $values.owners $owner | default dict).vda5050 | default dict }}
{{- $labels := include "mabfws.labels" "agent" }}
{{- if $owner }}{{ $labels = printf "%s\napp.kubernetes.io/instance: %q" $labels $owner }}{{ end -}}
selector:
  matchLabels: {{- $labels | nindent 4 }}
template:
  metadata:
    labels: {{- $labels | nindent 6 }}
  spec:
    {{- include "mabfws.pod" (list $values $values.agent) | nindent 4 }}
    topologySpreadConstraints:
      - topologyKey: kubernetes.io/hostname
        maxSkew: 1
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          # Not matchLabels, which kustomize would narrow to a single owner's pod.
          matchExpressions:
            - {key: app.kubernetes.io/name, operator: In, values: [mabfws]}
            - {key: app.kubernetes.io/component, operator: In, values: [agent]}
    containers:
      - name: agent
        command: [mabfws-agent]
        {{- include "mabfws.container" $values.agent | nindent 8 }}
        {{- include "mabfws.service" (list $values 7410 $env) | nindent 8 }}
          {{- if not (hasKey $env "MABFWS_ADVERTISE") }}
          # The coordinator may see a translated address, so the agent tells it the pod's own.
          - name: MABFWS_ADVERTISE
            valueFrom: {fieldRef: {fieldPath: status.podIP}}
          {{- end }}
        volumeMounts:
          - {name: certs, mountPath: /certs, readOnly: true}
          {{- if $owner }}
          - {name: model, mountPath: /model, readOnly: true}
          - {name: state, mountPath: /state}
          {{- end }}
      {{- with $adapter }}
      {{- include "mabfws.adapter" (list $values .) | nindent 6 }}
      {{- end }}
    volumes:
      - name: certs
        secret: {secretName: {{ $owner | default "pool" }}-certs, defaultMode: 288} # 0440
      {{- if $owner }}
      - name: model
        secret: {secretName: {{ $owner }}-model, defaultMode: 288}
      - name: state
        persistentVolumeClaim: {claimName: agent-state-{{ $owner }}}
      {{- end }}
      {{- if or $adapter.user $adapter.hasAuthority }}
      - name: broker
        secret: {secretName: {{ $owner }}-broker, defaultMode: 288}
      {{- end }}
{{- end }}

{{/* The container of `mabfws vda5050`. Takes the values, and those of its owner's `vda5050`. */}}
{{- define "mabfws.adapter" -}}
{{- $values := index . 0 }}{{ $own := index . 1 }}
{{- $env := dict "MABFWS_CERTS" "/certs" "MABFWS_AGENT" "127.0.0.1:7410" "MABFWS_BROKER" $own.broker }}
{{- with $own.user }}
{{- $env = merge $env (dict "MABFWS_BROKER_USER" . "MABFWS_BROKER_PASSWORD_FILE" "/broker/password") }}
{{- end }}
{{- if $own.hasAuthority }}{{ $_ := set $env "MABFWS_BROKER_CA" "/broker/ca.crt" }}{{ end }}
{{- if $own.plaintext }}{{ $_ := set $env "MABFWS_PLAINTEXT_BROKER" "1" }}{{ end -}}
- name: vda5050
  image: {{ $values.image | quote }}
  command: [mabfws, vda5050, /model/robots.json]
  {{- include "mabfws.container" $values.adapter | nindent 2 }}
  env:
    {{- range $name, $value := mergeOverwrite $env ($own.env | default dict) }}
    - {name: {{ $name }}, value: {{ kindIs "string" $value | ternary $value (toJson $value) | quote }}}
    {{- end }}
  volumeMounts:
    - {name: certs, mountPath: /certs, readOnly: true}
    - {name: model, mountPath: /model, readOnly: true}
    {{- if or $own.user $own.hasAuthority }}
    - {name: broker, mountPath: /broker, readOnly: true}
    {{- end }}
{{- end }}
