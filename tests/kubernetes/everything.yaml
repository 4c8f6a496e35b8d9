# Sets every value of the chart.
image:
  repository: example.org/ultra
  tag: "1.0"
  pullSecrets: [pull]
store:
  url: s3://timetables/ultra
  endpoint: https://s3.example.org
  awsRegion: eu-west-1
  secret: writer
  readOnlySecret: reader
  instanceRole: true
feeds:
  secret: feed-keys
regions:
  porto:
    gtfs: ["stcp=https://example.org/stcp.zip", "metro=https://example.org/metro.zip?a=1&b=2"]
    osm: https://example.org/porto.osm.pbf
    live:
      - stcp=https://example.org/updates.pb
      - {name: metro, url: "https://example.org/alerts.pb", headers: {X-Key: "${METRO_KEY}"}}
    liveEverySeconds: 15
    liveMaxAgeSeconds: 300
    days: 7
    changeTime: 0
    horizon: 6
    maxLoss: 50
    profiles: [walk, "bike:15"]
    green: true
    hostnames: [porto.example.org]
    httpHostnames: [api.porto.example.org]
  "75":
    gtfs: [{name: idfm, url: "https://example.org/paris.zip", headers: {X-Key: "${PARIS_KEY}", Accept: application/zip}}]
    osm: {url: "https://example.org/paris.osm.pbf?key=${MAP_KEY}"}
    arriveBy: mr
    publishEarly: true
    shards: 12
    query:
      maxReplicas: 40
      drainSeconds: 0
      http: {enabled: false}
      tls: {secret: "", requireClientCertificate: false}
      resources: {requests: {memory: 8Gi}}
preprocessor:
  watchSeconds: 3600
  resources: {limits: {cpu: 8}}
  serviceAccountAnnotations: {eks.amazonaws.com/role-arn: writer}
  env: {ULTRA_KEEP: 5}
  podAnnotations: {example.org/team: maps}
  nodeSelector: {pool: batch}
  tolerations: [{key: batch, operator: Exists}]
shards:
  schedule: "30 4 * * *"
  timeZone: Europe/Lisbon
  waitSeconds: 600
  resources: {limits: {cpu: 32}}
  env: {ULTRA_KEEP: 2}
  podAnnotations: {example.org/team: maps}
  nodeSelector: {pool: spot}
  tolerations: [{key: spot, operator: Exists}]
query:
  minReplicas: 3
  maxReplicas: 6
  targetCPUPercent: 50
  maxConnectionAgeSeconds: 60
  drainSeconds: 30
  http: {enabled: true, corsOrigins: ["https://app.example.org", "*"]}
  tls: {secret: certificate, requireClientCertificate: true}
  resources: {limits: {cpu: 4}}
  serviceAccountAnnotations: {eks.amazonaws.com/role-arn: reader}
  env: {ULTRA_CACHE_SIZE: 2000000, ULTRA_LOG_REQUESTS: false, ULTRA_THREADS: 3}
  podAnnotations: {example.org/team: maps}
  nodeSelector: {pool: web}
  tolerations: [{key: web, operator: Exists}]
networkPolicy:
  enabled: true
  clients: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: apps}}}]
  scrapers: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}}]
grpcRoute:
  parentRefs: [{name: public, namespace: gateways}]
httpRoute:
  parentRefs: [{name: web, namespace: gateways}]
monitoring:
  enabled: true
  labels: {release: prometheus}
  minDaysLeft: 2
