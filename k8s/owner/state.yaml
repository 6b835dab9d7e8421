# The owner's steps are kept here and nowhere else.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: agent-state
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 1Gi}
