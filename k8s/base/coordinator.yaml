apiVersion: apps/v1
kind: Deployment
metadata:
  name: coordinator
spec:
  # The coordinator locks its SQLite file, so the old pod must end before the new one starts.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: coordinator}
    spec:
      containers:
        - name: coordinator
          image: mabfws:local
          command: [mabfws-coordinator]
          env:
            - {name: MABFWS_CERTS, value: /certs}
            - {name: MABFWS_STATE, value: /state}
            - {name: MABFWS_HOST, value: 0.0.0.0}
            - {name: MABFWS_PORT, value: "7400"}
            - {name: MABFWS_HEALTH_PORT, value: "7401"}
            - {name: MABFWS_METRICS_PORT, value: "7402"}
          ports:
            - {name: grpc, containerPort: 7400}
            - {name: health, containerPort: 7401}
            - {name: metrics, containerPort: 7402}
          startupProbe: {grpc: {port: 7401, service: liveness}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {grpc: {port: 7401, service: liveness}, timeoutSeconds: 5, failureThreshold: 6}
          readinessProbe: {grpc: {port: 7401}, periodSeconds: 5, timeoutSeconds: 5}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 1Gi}
          volumeMounts:
            - {name: certs, mountPath: /certs, readOnly: true}
            - {name: state, mountPath: /state}
      volumes:
        - name: certs
          secret: {secretName: coordinator-certs, defaultMode: 288} # 0440
        - name: state
          persistentVolumeClaim: {claimName: coordinator-state}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: coordinator-state
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 5Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: coordinator
spec:
  selector: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: coordinator}
  ports:
    - {name: grpc, port: 7400}
    - {name: metrics, port: 7402}
