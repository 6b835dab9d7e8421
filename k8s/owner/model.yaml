apiVersion: apps/v1
kind: Deployment
metadata:
  name: agent
spec:
  strategy: {type: Recreate} # one process at a time may hold an owner's name
  template:
    spec:
      containers:
        - name: agent
          env:
            - {name: MABFWS_DOMAIN, value: /model/domain.pddl}
            - {name: MABFWS_PROBLEM, value: /model/problem.pddl}
            - {name: MABFWS_STATE, value: /state}
            - {name: MABFWS_ALLOW_CLIENT, value: client}
          volumeMounts:
            - {name: model, mountPath: /model, readOnly: true}
            - {name: state, mountPath: /state}
      volumes:
        - name: certs
          secret: {secretName: owner-certs}
        - name: model
          secret: {secretName: owner-model, defaultMode: 288} # 0440
        - name: state
          persistentVolumeClaim: {claimName: agent-state}
