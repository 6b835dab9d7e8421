# Grows and shrinks the pool with its load. It needs metrics-server.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mabfws
resources:
  - autoscaler.yaml
