# What the compose file needs besides Ultra: a small S3 server, and a made-up town.
ARG BASE_IMAGE=debian:12-slim
FROM ${BASE_IMAGE}
RUN apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends curl python3-swift \
    && apt-get clean && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 65532 demo && install -d -o demo /data
COPY tests/system/s3_server.py deploy/demo_town.py /opt/
USER demo
