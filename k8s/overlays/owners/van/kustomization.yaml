resources: [../../../owner]
nameSuffix: -van
labels:
  - {pairs: {app.kubernetes.io/instance: van}, includeSelectors: true}
patches:
  - target: {kind: Deployment}
    patch: |
      kind: Deployment
      metadata: {name: agent}
      spec:
        template:
          spec:
            volumes:
              - {name: certs, secret: {secretName: van-certs}}
              - {name: model, secret: {secretName: van-model}}
