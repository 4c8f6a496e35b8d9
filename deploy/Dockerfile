# The three programs on Debian 12. From the repository's root:
#   docker build --file deploy/Dockerfile --tag ultra .
ARG BASE_IMAGE=debian:12-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /src
COPY deploy/install-deps.sh deploy/
RUN deploy/install-deps.sh build
COPY . .
RUN cmake -S . -B build -G Ninja -DULTRA_TESTS=OFF \
    && cmake --build build --target ultra-preprocessor ultra-query ultractl \
    && strip build/bin/*
# Lists the packages of the libraries that the programs link. dpkg-shlibdeps insists on a control file.
RUN mkdir debian && touch debian/control \
    && dpkg-shlibdeps -O build/bin/* > shlibs && sed 's/^shlibs:Depends=//' shlibs > depends

FROM ${BASE_IMAGE}
COPY --from=build /src/depends /usr/local/share/ultra/depends
RUN apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive apt-get satisfy -qq --no-install-recommends \
        "$(cat /usr/local/share/ultra/depends)" ca-certificates tzdata \
    && apt-get clean && rm -rf /var/lib/apt/lists/* \
    && install -d -o 65532 -g 65532 /var/cache/ultra
COPY --from=build /src/build/bin/ /usr/local/bin/
COPY LICENSE /usr/local/share/ultra/
ENV XDG_CACHE_HOME=/var/cache/ultra
USER 65532:65532
CMD ["ultra-query", "--listen=0.0.0.0:50051", "--http=0.0.0.0:8080", "--metrics=0.0.0.0:9090"]
