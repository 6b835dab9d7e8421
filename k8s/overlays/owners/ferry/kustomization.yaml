resources: [../../../owner]
nameSuffix: -ferry
labels:
  - {pairs: {app.kubernetes.io/instance: ferry}, includeSelectors: true}
patches:
  - target: {kind: Deployment}
    patch: |
      kind: Deployment
      metadata: {name: agent}
      spec:
        template:
          spec:
            volumes:
              - {name: certs, secret: {secretName: ferry-certs}}
              - {name: model, secret: {secretName: ferry-model}}
