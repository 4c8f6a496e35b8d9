image:
  repository: "" # required: an image built from deploy/Dockerfile
  tag: "" # default: the chart's appVersion
  pullSecrets: [] # names of Secrets

store:
  url: "" # required: s3://bucket/prefix
  endpoint: "" # for a store other than Amazon's: https://host:port
  awsRegion: us-east-1
  secret: "" # a Secret with AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY; none with a service account's role
  readOnlySecret: "" # if set, the query servers get this one instead
  instanceRole: false # with no other credentials, use the node's EC2 role

feeds:
  secret: "" # a Secret whose keys stand for ${NAME} in the sources' headers and URLs; only pods that build get it

# Required: at least one. Each region has its own query servers, behind the Service <release>-<region>.
regions: {}
#  porto:
#    gtfs: [https://example.org/gtfs.zip]   # several need a name each: NAME=URL
#    # or with a key: [{name: bus, url: "https://example.org/gtfs.zip", headers: {X-Key: "${FEED_KEY}"}}]
#    osm: https://example.org/porto.osm.pbf # without it, straight lines join the stops
#    live: [https://example.org/updates.pb] # GTFS-Realtime trip updates and alerts, each written as for gtfs
#    liveEverySeconds: 30
#    liveMaxAgeSeconds: 600                 # an older message is left out
#    days: 14
#    changeTime: 60
#    horizon: 12                            # hours that a journey may ride outside its date
#    maxLoss: 30                            # percent of a feed's trips on a date; a build that loses more is held back
#    profiles: [walk, "bike:15"]
#    arriveBy: tb                           # or mr, which is slower but needs no second set of shortcuts
#    publishEarly: false                    # serve a new timetable at once, slowly until its shortcuts are there
#    shards: 8                              # if set, a Job with this many pods builds the region
#    green: false                           # publish to a green server, and go live only by promotion
#    hostnames: []                          # of a GRPCRoute
#    httpHostnames: []                      # of an HTTPRoute
#    query: {}                              # overrides the `query` values below

preprocessor:
  watchSeconds: 600 # between looks at the sources and the date
  resources:
    requests: {cpu: 1, memory: 2Gi}
  serviceAccountAnnotations: {}
  env: {} # NAME: value; ULTRA_SOME_FLAG sets --some-flag
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []

shards: # for regions that have them; the pods use the preprocessor's service account
  schedule: "17 3 * * *" # of the builds after the first; avoid the region's midnight, when the dates move
  timeZone: "" # of the schedule, such as Europe/Berlin; default: that of the cluster's controller manager
  waitSeconds: 7200 # how long the merge waits for slower shards
  resources:
    requests: {cpu: 4, memory: 8Gi}
  env: {}
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []

query:
  minReplicas: 2
  maxReplicas: 10
  targetCPUPercent: 70
  maxConnectionAgeSeconds: 120 # clients then connect anew, and so find new replicas
  drainSeconds: 5 # a stopping server takes calls this long, while it is removed from its Services
  http:
    enabled: true # JSON over HTTP, on port 8080
    corsOrigins: [] # whose pages may call, such as https://app.example.org; "*" for all
  tls:
    secret: "" # a Secret with tls.crt, tls.key and ca.crt
    requireClientCertificate: false # one that ca.crt signed
  resources: # a server starts one thread for each CPU of its limit
    requests: {cpu: 1, memory: 1Gi}
    limits: {cpu: 2}
  serviceAccountAnnotations: {}
  env: {}
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []

networkPolicy:
  enabled: true
  clients: # NetworkPolicy peers that may call the query servers
    - podSelector: {}
  scrapers: # and those that may read metrics
    - namespaceSelector: {}

grpcRoute:
  parentRefs: [] # the Gateways for regions that have hostnames

httpRoute:
  parentRefs: [] # and for those that have httpHostnames

monitoring: # needs the Prometheus Operator
  enabled: false
  labels: {} # by which your Prometheus selects ServiceMonitors and rules
  minDaysLeft: 3
