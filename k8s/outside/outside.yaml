# Made by 'make k8s' from chart/templates/outside.yaml.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: coordinator-outside
spec:
  podSelector: {matchLabels: {app.kubernetes.io/name: mabfws, app.kubernetes.io/component: coordinator}}
  policyTypes: [Ingress]
  ingress:
    # From anywhere, as a caller's address is translated on its way in.
    - ports: [{port: 7400}]
---
# Plain TCP, as TLS must end at the coordinator, which knows callers by their certificates.
apiVersion: v1
kind: Service
metadata:
  name: coordinator-outside
spec:
  type: LoadBalancer
  selector:
    app.kubernetes.io/name: mabfws
    app.kubernetes.io/component: coordinator
  ports:
    - {name: grpc, port: 7400}
