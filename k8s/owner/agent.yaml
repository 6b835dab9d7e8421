# Made by 'make k8s' from chart/templates/owners.yaml.
# The owner's steps are kept here and nowhere else.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: agent-state
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 1Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: agent
spec:
  # One process at a time may hold an owner's name.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels:
      app.kubernetes.io/name: mabfws
      app.kubernetes.io/component: agent
  template:
    metadata:
      labels:
        app.kubernetes.io/name: mabfws
        app.kubernetes.io/component: agent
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
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          resources:
            limits:
              memory: 2Gi
            requests:
              cpu: 500m
              memory: 2Gi
          image: "mabfws:local"
          ports:
            - {name: grpc, containerPort: 7410}
            - {name: health, containerPort: 7411}
            - {name: metrics, containerPort: 7412}
          startupProbe: {grpc: {port: 7411, service: liveness}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {grpc: {port: 7411, service: liveness}, timeoutSeconds: 5, failureThreshold: 6}
          readinessProbe: {grpc: {port: 7411}, periodSeconds: 5, timeoutSeconds: 5}
          env:
            - {name: MABFWS_ALLOW_CLIENT, value: "client"}
            - {name: MABFWS_CERTS, value: "/certs"}
            - {name: MABFWS_COORDINATOR, value: "coordinator:7400"}
            - {name: MABFWS_DOMAIN, value: "/model/domain.pddl"}
            - {name: MABFWS_DRAIN_SECONDS, value: "25"}
            - {name: MABFWS_HEALTH_PORT, value: "7411"}
            - {name: MABFWS_HOST, value: "0.0.0.0"}
            - {name: MABFWS_METRICS_PORT, value: "7412"}
            - {name: MABFWS_PORT, value: "7410"}
            - {name: MABFWS_PROBLEM, value: "/model/problem.pddl"}
            - {name: MABFWS_STATE, value: "/state"}
            - {name: MABFWS_STATE_WAIT, value: "100"}
            # The coordinator may see a translated address, so the agent tells it the pod's own.
            - name: MABFWS_ADVERTISE
              valueFrom: {fieldRef: {fieldPath: status.podIP}}
          volumeMounts:
            - {name: certs, mountPath: /certs, readOnly: true}
            - {name: model, mountPath: /model, readOnly: true}
            - {name: state, mountPath: /state}
      volumes:
        - name: certs
          secret: {secretName: owner-certs, defaultMode: 288} # 0440
        - name: model
          secret: {secretName: owner-model, defaultMode: 288}
        - name: state
          persistentVolumeClaim: {claimName: agent-state}
