# What both ways of running agents need. An overlay adds the agents.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mabfws
resources:
  - namespace.yaml
  - coordinator.yaml
  - prometheus.yaml
  - network-policies.yaml
  - budgets.yaml
  - ../../monitoring
