# An agent of the pool. ../owner turns it into one that keeps its own model.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mabfws
resources:
  - agent.yaml
components:
  - ../restricted
