{{- $own := .Values.prometheus }}
{{- $config := (.Files.Glob "monitoring/*.yml").AsConfig -}}
# Discovery: this name resolves to every agent's pod, so Prometheus needs no access to the Kubernetes API.
apiVersion: v1
kind: Service
metadata:
  name: agent
spec:
  clusterIP: None
  publishNotReadyAddresses: true # an agent that cannot register is the one to watch
  selector: {{- include "mabfws.labels" "agent" | nindent 4 }}
  ports:
    - {name: metrics, port: 7412}
{{- if $own.enabled }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: prometheus
spec:
  replicas: 1
  selector:
    matchLabels: {{- include "mabfws.labels" "prometheus" | nindent 6 }}
  template:
    metadata:
      labels: {{- include "mabfws.labels" "prometheus" | nindent 8 }}
        mabfws/monitor: "true"
      {{- if not $own.configMap }}
      annotations: {mabfws/config: {{ sha256sum $config | quote }}}
      {{- end }}
    spec:
      {{- include "mabfws.pod" (list .Values $own) | nindent 6 }}
      containers:
        - name: prometheus
          image: {{ $own.image | quote }}
          args:
            - --config.file=/etc/prometheus/prometheus.yml
            - --storage.tsdb.path=/prometheus
            - --storage.tsdb.retention.size=1GB
          {{- include "mabfws.container" $own | nindent 10 }}
          ports:
            - {name: web, containerPort: 9090}
          livenessProbe: {httpGet: {path: /-/healthy, port: 9090}, timeoutSeconds: 5, failureThreshold: 6}
          readinessProbe: {httpGet: {path: /-/ready, port: 9090}, timeoutSeconds: 5}
          volumeMounts:
            - {name: config, mountPath: /etc/prometheus, readOnly: true}
            - {name: certs, mountPath: /certs, readOnly: true}
            - {name: data, mountPath: /prometheus}
      volumes:
        - name: config
          configMap: {name: {{ $own.configMap | default "prometheus" }}}
        - name: certs
          secret: {secretName: monitor-certs, defaultMode: 288} # 0440
        - name: data
          emptyDir: {sizeLimit: 2Gi}
{{- if not $own.configMap }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: prometheus
data: {{- $config | nindent 2 }}
{{- end }}
{{- end }}
