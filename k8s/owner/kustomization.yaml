# An agent that keeps its own model. Each owner's kustomization adds a name suffix, a label and its two Secrets.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mabfws
resources:
  - agent.yaml
