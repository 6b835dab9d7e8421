# The "restricted" Pod Security Standard and a little more, for every Deployment.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - target: {kind: Deployment}
    patch: |
      - {op: add, path: /spec/template/spec/automountServiceAccountToken, value: false}
      # A Service named mabfws would otherwise set MABFWS_PORT.
      - {op: add, path: /spec/template/spec/enableServiceLinks, value: false}
      # A running job gets 25 s to finish.
      - {op: add, path: /spec/template/spec/terminationGracePeriodSeconds, value: 35}
      - op: add
        path: /spec/template/spec/securityContext
        value:
          runAsNonRoot: true
          runAsUser: 65534
          runAsGroup: 65534
          fsGroup: 65534
          seccompProfile: {type: RuntimeDefault}
      - op: add
        path: /spec/template/spec/containers/0/securityContext
        value:
          allowPrivilegeEscalation: false
          readOnlyRootFilesystem: true
          capabilities: {drop: [ALL]}
