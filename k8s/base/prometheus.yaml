# Made by 'make k8s' from chart/templates/prometheus.yaml.
# Discovery: this name resolves to every agent's pod, so Prometheus needs no access to the Kubernetes API.
apiVersion: v1
kind: Service
metadata:
  name: agent
spec:
  clusterIP: None
  publishNotReadyAddresses: true # an agent that cannot register is the one to watch
  selector:
    app.kubernetes.io/name: mabfws
    app.kubernetes.io/component: agent
  ports:
    - {name: metrics, port: 7412}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: prometheus
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: mabfws
      app.kubernetes.io/component: prometheus
  template:
    metadata:
      labels:
        app.kubernetes.io/name: mabfws
        app.kubernetes.io/component: prometheus
        mabfws/monitor: "true"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # a Service named mabfws would set MABFWS_PORT
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 65534
        runAsGroup: 65534
        fsGroup: 65534
        seccompProfile: {type: RuntimeDefault}
      tolerations:
        - {key: node.kubernetes.io/not-ready, operator: Exists, effect: NoExecute, tolerationSeconds: 20}
        - {key: node.kubernetes.io/unreachable, operator: Exists, effect: NoExecute, tolerationSeconds: 20}
      containers:
        - name: prometheus
          image: "prom/prometheus:v3.5.0"
          args:
            - --config.file=/etc/prometheus/prometheus.yml
            - --storage.tsdb.path=/prometheus
            - --storage.tsdb.retention.size=1GB
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          resources:
            limits:
              memory: 512Mi
            requests:
              cpu: 50m
              memory: 128Mi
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
          configMap: {name: prometheus}
        - name: certs
          secret: {secretName: monitor-certs, defaultMode: 288} # 0440
        - name: data
          emptyDir: {sizeLimit: 2Gi}
