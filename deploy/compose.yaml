# A whole fleet on one machine. In this directory:
#   echo "POSTGRES_PASSWORD=$(openssl rand -hex 16)" > .env
#   docker compose up --detach --build --scale worker=4
#   docker compose run --rm submit run examples/quickstart.yaml
# Temporal's UI is at http://localhost:8233. Ports are published on loopback only.

x-conesweep: &conesweep
  build: {context: .., dockerfile: deploy/Dockerfile}
  environment:
    CONESWEEP_DATABASE_URL: postgres://conesweep@postgres/conesweep?sslmode=disable
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    CONESWEEP_TEMPORAL_ADDRESS: temporal:7233
    CONESWEEP_SLOTS: ${SLOTS:-1}
  depends_on:
    temporal: {condition: service_healthy}

services:
  postgres:
    image: postgres:17
    command: [postgres, -c, max_connections=300, -c, max_wal_size=4GB, -c, shared_buffers=512MB, -c, jit=off]
    environment:
      POSTGRES_USER: conesweep
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    ports: ["127.0.0.1:5432:5432"]
    volumes: ["postgres:/var/lib/postgresql/data"]
    shm_size: 1gb
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=conesweep]
      interval: 2s
      retries: 60
    restart: unless-stopped

  # This image creates Temporal's two databases, and the namespace "default".
  temporal:
    image: temporalio/auto-setup:1.29.7
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: conesweep
      POSTGRES_PWD: ${POSTGRES_PASSWORD:?set it in .env}
    ports: ["127.0.0.1:7233:7233"]
    healthcheck:
      test: [CMD, temporal, operator, namespace, describe, --namespace=default, "--address=temporal:7233"]
      interval: 5s
      retries: 60
    depends_on:
      postgres: {condition: service_healthy}
    restart: unless-stopped

  temporal-ui:
    image: temporalio/ui:2.51.0
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    ports: ["127.0.0.1:8233:8080"]
    depends_on: [temporal]
    restart: unless-stopped

  worker:
    <<: *conesweep
    command: [worker]
    stop_grace_period: 15s
    restart: unless-stopped

  submit:
    <<: *conesweep
    profiles: [tools] # not started by "up"
    entrypoint: [submit]
    working_dir: /specs
    volumes: ["${SPECS:-..}:/specs:ro"]
    healthcheck: {disable: true}

volumes:
  postgres: {}
