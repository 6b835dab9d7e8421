apiVersion: apps/v1
kind: Deployment
metadata:
  name: prometheus
spec:
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: prometheus}
  template:
    metadata:
      labels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: prometheus, mabfws/monitor: "true"}
    spec:
      containers:
        - name: prometheus
          image: prom/prometheus:v3.5.0
          args:
            - --config.file=/etc/prometheus/prometheus.yml
            - --storage.tsdb.path=/prometheus
            - --storage.tsdb.retention.size=1GB
          ports:
            - {name: web, containerPort: 9090}
          livenessProbe: {httpGet: {path: /-/healthy, port: 9090}, timeoutSeconds: 5, failureThreshold: 6}
          readinessProbe: {httpGet: {path: /-/ready, port: 9090}, timeoutSeconds: 5}
          resources:
            requests: {cpu: 50m, memory: 128Mi}
            limits: {memory: 512Mi}
          volumeMounts:
            - {name: config, mountPath: /etc/prometheus, readOnly: true}
            - {name: certs, mountPath: /certs, readOnly: true}
            - {name: data, mountPath: /prometheus}
      volumes:
        - name: config
          configMap: {name: prometheus}
        - name: certs
          secret: {secretName: monitor-certs, defaultMode: 288} # 0440
        - name: data
          emptyDir: {sizeLimit: 2Gi}
---
# Discovery: this name resolves to every agent's pod, so Prometheus needs no access to the Kubernetes API.
apiVersion: v1
kind: Service
metadata:
  name: agent
spec:
  clusterIP: None
  publishNotReadyAddresses: true # an agent that cannot register is the one to watch
  selector: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: agent}
  ports:
    - {name: metrics, port: 7412}
