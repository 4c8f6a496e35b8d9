# With these values and the release name "ultra", the chart gives what k8s/example gives.
image:
  repository: ultra
store:
  url: s3://timetables/ultra
  secret: ultra-credentials
feeds:
  secret: ultra-feed-keys
regions:
  default:
    gtfs: [https://example.org/gtfs.zip]
    osm: https://example.org/streets.osm.pbf
