resources: [../../../owner]
nameSuffix: -bike
labels:
  - {pairs: {app.kubernetes.io/instance: bike}, includeSelectors: true}
patches:
  - target: {kind: Deployment}
    patch: |
      kind: Deployment
      metadata: {name: agent}
      spec:
        template:
          spec:
            volumes:
              - {name: certs, secret: {secretName: bike-certs}}
              - {name: model, secret: {secretName: bike-model}}
