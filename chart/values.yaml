# One release to a namespace. It needs Secrets made from `mabfws certs`: see docs/deployment.md.
image: mabfws:local
imagePullSecrets: [] # such as [{name: registry}]

# Seconds for which a pod stays on a node that is marked as dead. Kubernetes' own default is 300.
deadNodeSeconds: 20
# For running jobs, after SIGTERM.
drainSeconds: 25

coordinator:
  env: {} # any flag, such as {MABFWS_MAX_CLIENT_QUEUE: 100}
  resources:
    requests: {cpu: 100m, memory: 256Mi}
    limits: {memory: 1Gi}
  storage: {size: 5Gi, class: ""}
  nodeSelector: {}
  tolerations: []
  maxUnavailable: 1 # 0 makes a node's drain wait until you delete the coordinator's pod yourself

# For the pool's agents and the owners' alike.
agent:
  env: {}
  resources: # a job ends with "memory-limit" at 80% of the limit, before the pod would be killed
    requests: {cpu: 500m, memory: 2Gi}
    limits: {memory: 2Gi}
  storage: {size: 1Gi, class: ""} # for an owner's steps
  nodeSelector: {}
  tolerations: []
  maxUnavailable: 1

# There is a pool unless there are owners.
pool:
  # An upgrade keeps the size that it finds. Set this to null if a tool applies the output of `helm template`.
  initialReplicas: 4
  autoscaler: # it needs metrics-server
    enabled: false
    minReplicas: 4 # no job is accepted that has more agents than the pool has at the time
    maxReplicas: 16
    cpuPercent: 100 # of the request. A busy agent takes a whole core, so this keeps half of them idle

# By a DNS label, NAME, for each. Its Secrets are NAME-certs and NAME-model.
owners: {}
#  van: {share: states, hideCosts: false, allowClients: [client], env: {}}
#  north: {fleet: [/model/fleet.json], share: trades, allowSettle: true}
#  mule:
#    share: trades
#    vda5050: # runs `mabfws vda5050` beside its agent, with the file robots.json of NAME-model
#      broker: mqtt.example:8883
#      user: mule # with the file `password` of the Secret NAME-broker
#      hasAuthority: true # that Secret's ca.crt, and not the system's
#      plaintext: false
#      env: {MABFWS_HOOK: python /model/call-lift.py}
#      hookPorts: [443] # that the network policies let it call, beside the broker's

adapter:
  resources:
    requests: {cpu: 50m, memory: 128Mi}
    limits: {memory: 256Mi}

# A Service for clients and owners outside the cluster.
outside:
  enabled: false
  type: LoadBalancer # or NodePort
  nodePort: null
  sourceRanges: [] # that a load balancer lets in; by default, all
  annotations: {}

networkPolicies: true

prometheus:
  enabled: true
  image: prom/prometheus:v3.5.0
  configMap: "" # one of your own, with prometheus.yml and alerts.yml
  resources:
    requests: {cpu: 50m, memory: 128Mi}
    limits: {memory: 512Mi}
  nodeSelector: {}
  tolerations: []
