apiVersion: v1
kind: Namespace
metadata:
  name: mabfws
  labels:
    pod-security.kubernetes.io/enforce: restricted
