{{- $env := mergeOverwrite (include "mabfws.state" . | fromJson) .Values.coordinator.env -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: coordinator
spec:
  # The coordinator locks its state folder, so the old pod must end before the new one can serve.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {{- include "mabfws.labels" "coordinator" | nindent 6 }}
  template:
    metadata:
      labels: {{- include "mabfws.labels" "coordinator" | nindent 8 }}
    spec:
      {{- include "mabfws.pod" (list .Values .Values.coordinator) | nindent 6 }}
      containers:
        - name: coordinator
          command: [mabfws-coordinator]
          {{- include "mabfws.container" .Values.coordinator | nindent 10 }}
          {{- include "mabfws.service" (list .Values 7400 $env) | nindent 10 }}
          volumeMounts:
            - {name: certs, mountPath: /certs, readOnly: true}
            - {name: state, mountPath: /state}
      volumes:
        - name: certs
          secret: {secretName: coordinator-certs, defaultMode: 288} # 0440
        - name: state
          persistentVolumeClaim: {claimName: coordinator-state}
---
{{ include "mabfws.claim" (list "coordinator-state" .Values.coordinator) }}
---
apiVersion: v1
kind: Service
metadata:
  name: coordinator
spec:
  selector: {{- include "mabfws.labels" "coordinator" | nindent 4 }}
  ports:
    - {name: grpc, port: 7400}
    - {name: metrics, port: 7402}
