# Each owner of examples/delivery keeps its model. For another task, `mabfws deploy k8s` writes the like.
# It needs the Secrets coordinator-certs and monitor-certs, and two for each owner: see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: mabfws
resources:
  - ../../base
  - bike
  - ferry
  - van
images:
  - {name: mabfws, newName: mabfws, newTag: local} # where your nodes can pull it
