# Made by 'make k8s' from chart/templates/budgets.yaml.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: agent
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow # or pods that are not ready, as agents are without a coordinator, block a drain
  selector:
    matchLabels:
      app.kubernetes.io/name: mabfws
      app.kubernetes.io/component: agent
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: coordinator
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow # or pods that are not ready, as agents are without a coordinator, block a drain
  selector:
    matchLabels:
      app.kubernetes.io/name: mabfws
      app.kubernetes.io/component: coordinator
