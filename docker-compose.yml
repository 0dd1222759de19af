# `docker compose up` starts a server and its database. `--profile cluster` adds a streaming standby, and a second server that
# reads from it. `--profile sharded` adds a Citus cluster, and a server that keeps its knowledge bases in shards there.
# docs/operation.md lists the variables.
x-server: &server
  image: dlog
  pull_policy: never
  # Longer than the time that the server gives its requests to finish.
  stop_grace_period: 30s
  restart: unless-stopped

x-settings: &settings
  DATABASE_URL: postgres://dlog@postgres/dlog
  PGPASSWORD: ${POSTGRES_PASSWORD:-dlog}
  DLOG_WRITE_TOKEN: ${DLOG_WRITE_TOKEN:?set it to a secret of your own, for clients to send}
  DLOG_READ_TOKEN: ${DLOG_READ_TOKEN:-}
  DLOG_ADMIN_TOKEN: ${DLOG_ADMIN_TOKEN:-}

x-database: &database
  image: ${POSTGRES_IMAGE:-postgres:17-bookworm}
  shm_size: 256m
  healthcheck:
    # Over TCP, since the image first runs a temporary server on its socket alone.
    test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "dlog"]
    interval: 2s
    timeout: 5s
    retries: 30
    start_period: 10m
  restart: unless-stopped

x-citus: &citus
  <<: *database
  profiles: [sharded]
  image: ${CITUS_IMAGE:-citusdata/citus:13.2.0}
  # docs/sharding.md says what these are for.
  command:
    - postgres
    - --jit=off
    - --work_mem=64MB
    - --wal_level=logical
    - --max_connections=400
    - --citus.recover_2pc_interval=2s
    - --citus.node_conninfo=sslmode=require tcp_user_timeout=5000 keepalives_idle=2 keepalives_interval=1
  environment:
    POSTGRES_USER: dlog
    POSTGRES_DB: dlog
    POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-dlog}
    # For the connections between the nodes.
    PGPASSWORD: ${POSTGRES_PASSWORD:-dlog}

services:
  dlog:
    <<: *server
    build:
      context: .
      args:
        BUILD_IMAGE: ${BUILD_IMAGE:-rust:1.95-bookworm}
        RUNTIME_IMAGE: ${RUNTIME_IMAGE:-debian:bookworm-slim}
    environment: *settings
    ports:
      - "${DLOG_ADDRESS:-127.0.0.1}:${DLOG_PORT:-8080}:8080"
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    <<: *database
    command: ["postgres", "-c", "hba_file=/etc/dlog/pg_hba.conf", "-c", "wal_keep_size=1GB"]
    environment:
      POSTGRES_USER: dlog
      POSTGRES_DB: dlog
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-dlog}
    volumes:
      - database:/var/lib/postgresql/data
      - ./docker/pg_hba.conf:/etc/dlog/pg_hba.conf:ro

  dlog-2:
    <<: *server
    profiles: [cluster]
    environment:
      <<: *settings
      DLOG_STANDBY_URL: postgres://dlog@standby/dlog
    ports:
      - "${DLOG_ADDRESS:-127.0.0.1}:${DLOG_SECOND_PORT:-8081}:8080"
    depends_on:
      dlog:
        condition: service_healthy
      standby:
        condition: service_healthy

  # It holds nothing of its own, so it copies the primary afresh at each start.
  standby:
    <<: *database
    profiles: [cluster]
    user: postgres
    entrypoint: ["bash", "-ec"]
    command:
      - |
        find "$$PGDATA" -mindepth 1 -delete
        pg_basebackup --host postgres --username dlog --pgdata "$$PGDATA" --write-recovery-conf --checkpoint fast
        chmod 700 "$$PGDATA"
        exec postgres -c hot_standby_feedback=on
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:-dlog}
    depends_on:
      postgres:
        condition: service_healthy

  dlog-sharded:
    <<: *server
    profiles: [sharded]
    environment:
      <<: *settings
      DATABASE_URL: postgres://dlog@coordinator/dlog
      DLOG_DEFAULT_SHARDS: ${DLOG_DEFAULT_SHARDS:-8}
    ports:
      - "${DLOG_ADDRESS:-127.0.0.1}:${DLOG_SHARDED_PORT:-8082}:8080"
    depends_on:
      # That one builds the image.
      dlog:
        condition: service_started
      coordinator:
        condition: service_healthy

  coordinator:
    <<: *citus
    volumes:
      - coordinator:/var/lib/postgresql/data
      - ./docker/citus-workers.sql:/docker-entrypoint-initdb.d/workers.sql:ro
    depends_on:
      worker-1:
        condition: service_healthy
      worker-2:
        condition: service_healthy

  worker-1:
    <<: *citus
    volumes:
      - worker-1:/var/lib/postgresql/data

  worker-2:
    <<: *citus
    volumes:
      - worker-2:/var/lib/postgresql/data

volumes:
  database:
  coordinator:
  worker-1:
  worker-2:
