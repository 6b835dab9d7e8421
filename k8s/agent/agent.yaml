apiVersion: apps/v1
kind: Deployment
metadata:
  name: agent
spec:
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: agent}
  template:
    metadata:
      labels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: agent}
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            # Not matchLabels, which kustomize would narrow to a single owner's pod.
            matchExpressions:
              - {key: app.kubernetes.io/component, operator: In, values: [agent]}
      containers:
        - name: agent
          image: mabfws:local
          command: [mabfws-agent]
          env:
            - {name: MABFWS_CERTS, value: /certs}
            - {name: MABFWS_COORDINATOR, value: "coordinator:7400"}
            - {name: MABFWS_HOST, value: 0.0.0.0}
            - {name: MABFWS_PORT, value: "7410"}
            - {name: MABFWS_HEALTH_PORT, value: "7411"}
            - {name: MABFWS_METRICS_PORT, value: "7412"}
            # The coordinator may see a translated address, so the agent tells it the pod's own.
            - name: MABFWS_ADVERTISE
              valueFrom: {fieldRef: {fieldPath: status.podIP}}
          ports:
            - {name: grpc, containerPort: 7410}
            - {name: health, containerPort: 7411}
            - {name: metrics, containerPort: 7412}
          startupProbe: {grpc: {port: 7411, service: liveness}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {grpc: {port: 7411, service: liveness}, timeoutSeconds: 5, failureThreshold: 6}
          readinessProbe: {grpc: {port: 7411}, periodSeconds: 5, timeoutSeconds: 5}
          resources:
            # A job ends with "memory-limit" at 80% of the limit, before the pod would be killed.
            requests: {cpu: 500m, memory: 2Gi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: certs, mountPath: /certs, readOnly: true}
      volumes:
        - name: certs
          secret: {secretName: pool-certs, defaultMode: 288} # 0440
