# A pool of agents. It needs the Secrets coordinator-certs, pool-certs and monitor-certs: see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mabfws
resources:
  - ../../base
  - ../../agent
images:
  - {name: mabfws, newName: mabfws, newTag: local} # where your nodes can pull it
