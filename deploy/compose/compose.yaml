# A made-up town, an S3 store, the preprocessor, and two query servers on the ports 50051 and 50061:
#   docker compose --file deploy/compose/compose.yaml up --build
# The store is the one that the tests use, and its keys are no secret. Keep nothing of value in it.
name: ultra

x-demo: &demo
  build:
    context: ../..
    dockerfile: deploy/compose/demo.Dockerfile

x-ultra: &ultra
  build:
    context: ../..
    dockerfile: deploy/Dockerfile
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    ULTRA_STORE: s3://timetables/ultra
    AWS_ENDPOINT_URL: http://s3:9000
    AWS_ACCESS_KEY_ID: test:tester
    AWS_SECRET_ACCESS_KEY: not-a-secret

x-query: &query
  <<: *ultra
  command: [ultra-query, "--listen=0.0.0.0:50051", "--http=0.0.0.0:8080", "--subscribe=tcp://preprocessor:5555"]
  volumes: [/var/cache/ultra]
  depends_on: [preprocessor]
  healthcheck:
    test: [CMD, ultractl, describe, "--server=127.0.0.1:50051", --region=default]
    interval: 5s
    start_period: 10m

services:
  town:
    <<: *demo
    command: [python3, /opt/demo_town.py, /data]
    volumes: ["town:/data"]

  s3:
    <<: *demo
    command: [python3, /opt/s3_server.py, /data, 0.0.0.0, "9000"]
    stdin_open: true # it ends when its input does
    init: true
    volumes: ["s3:/data"]
    healthcheck: # puts the bucket, which may exist, and then an object; the last transfer decides
      test:
        - CMD
        - curl
        - --fail
        - --silent
        - --noproxy
        - "*"
        - --request
        - PUT
        - --aws-sigv4
        - aws:amz:us-east-1:s3
        - --header
        - "x-amz-content-sha256: UNSIGNED-PAYLOAD"
        - "http://test%3Atester:not-a-secret@127.0.0.1:9000/timetables{,/healthy}"
        - --data
        - ""
      interval: 5s
      start_period: 1m

  preprocessor:
    <<: *ultra
    command: [ultra-preprocessor, serve, --config=/etc/ultra/regions.json, "--announce=tcp://0.0.0.0:5555", --watch=5]
    volumes: ["./regions.json:/etc/ultra/regions.json:ro", "town:/data:ro", /var/cache/ultra]
    depends_on:
      town: {condition: service_completed_successfully}
      s3: {condition: service_healthy}

  query-1:
    <<: *query
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]

  query-2:
    <<: *query
    ports: ["127.0.0.1:50061:50051", "127.0.0.1:8081:8080"]

volumes:
  town:
  s3:
