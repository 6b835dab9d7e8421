# Made by 'make k8s' from chart/templates/coordinator.yaml.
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
  selector:
    app.kubernetes.io/name: mabfws
    app.kubernetes.io/component: coordinator
  ports:
    - {name: grpc, port: 7400}
    - {name: metrics, port: 7402}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: coordinator
spec:
  # The coordinator locks its state folder, so the old pod must end before the new one can serve.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels:
      app.kubernetes.io/name: mabfws
      app.kubernetes.io/component: coordinator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: mabfws
        app.kubernetes.io/component: coordinator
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
        - name: coordinator
          command: [mabfws-coordinator]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          resources:
            limits:
              memory: 1Gi
            requests:
              cpu: 100m
              memory: 256Mi
          image: "mabfws:local"
          ports:
            - {name: grpc, containerPort: 7400}
            - {name: health, containerPort: 7401}
            - {name: metrics, containerPort: 7402}
          startupProbe: {grpc: {port: 7401, service: liveness}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {grpc: {port: 7401, service: liveness}, timeoutSeconds: 5, failureThreshold: 6}
          readinessProbe: {grpc: {port: 7401}, periodSeconds: 5, timeoutSeconds: 5}
          env:
            - {name: MABFWS_CERTS, value: "/certs"}
            - {name: MABFWS_DRAIN_SECONDS, value: "25"}
            - {name: MABFWS_HEALTH_PORT, value: "7401"}
            - {name: MABFWS_HOST, value: "0.0.0.0"}
            - {name: MABFWS_METRICS_PORT, value: "7402"}
            - {name: MABFWS_PORT, value: "7400"}
            - {name: MABFWS_STATE, value: "/state"}
            - {name: MABFWS_STATE_WAIT, value: "100"}
          volumeMounts:
            - {name: certs, mountPath: /certs, readOnly: true}
            - {name: state, mountPath: /state}
      volumes:
        - name: certs
          secret: {secretName: coordinator-certs, defaultMode: 288} # 0440
        - name: state
          persistentVolumeClaim: {claimName: coordinator-state}
