# The pool's agents.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mabfws
resources:
  - agent.yaml
