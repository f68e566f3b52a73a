# From the project's root:
#   docker build -f docker/Dockerfile -t krytherm .
#   docker build -f docker/Dockerfile -t krytherm:cuda \
#       --build-arg BUILDER=nvidia/cuda:13.0.0-devel-ubuntu24.04 \
#       --build-arg RUNTIME=nvidia/cuda:13.0.0-runtime-ubuntu24.04 .
# or by docker compose, which has both.
ARG BUILDER=debian:12-slim
ARG RUNTIME=debian:12-slim

FROM ${BUILDER} AS build
RUN apt-get update && apt-get install -y --no-install-recommends make dpkg-dev
WORKDIR /src
COPY . .
RUN make deb

FROM ${RUNTIME}
COPY --from=build /src/build/krytherm_*.deb /tmp/
RUN apt-get update && apt-get install -y --no-install-recommends /tmp/krytherm_*.deb curl \
    && rm -rf /var/lib/apt/lists/* /tmp/krytherm_*.deb \
    && useradd --system --uid 10001 krytherm \
    && install -d -o krytherm /var/lib/krytherm
USER 10001
ENV KRYTHERM_LISTEN=0.0.0.0:8080 KRYTHERM_DATA=/var/lib/krytherm
VOLUME /var/lib/krytherm
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=3s CMD ["curl", "-fsS", "http://127.0.0.1:8080/healthz"]
ENTRYPOINT ["krytherm"]
CMD ["serve"]
