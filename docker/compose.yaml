# KRYTHERM_API_KEY=... POSTGRES_PASSWORD=... docker compose -f docker/compose.yaml up
# Add --profile gpu for a worker on the machine's GPUs.
name: krytherm

x-krytherm: &krytherm
  build: {context: .., dockerfile: docker/Dockerfile}
  restart: unless-stopped
  depends_on:
    database: {condition: service_healthy}
  environment: &store
    KRYTHERM_STORE: postgresql://krytherm@database/krytherm
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for PostgreSQL}

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: krytherm
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for PostgreSQL}
    volumes: ["jobs:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, krytherm]
      interval: 2s
      retries: 30

  server:
    <<: *krytherm
    command: [serve, --workers, "0"]
    environment:
      <<: *store
      KRYTHERM_API_KEY: ${KRYTHERM_API_KEY:?choose an API key}
    ports: ["127.0.0.1:8080:8080"]

  worker:
    <<: *krytherm
    command: [worker]
    healthcheck: {disable: true}

  gpu-worker:
    <<: *krytherm
    profiles: [gpu]
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        BUILDER: nvidia/cuda:13.0.0-devel-ubuntu24.04
        RUNTIME: nvidia/cuda:13.0.0-runtime-ubuntu24.04
    command: [worker]
    healthcheck: {disable: true}
    deploy:
      resources:
        reservations:
          devices: [{driver: nvidia, count: all, capabilities: [gpu]}]

volumes:
  jobs:
