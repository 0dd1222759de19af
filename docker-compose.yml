# The server has no access control, so its port is published on loopback only. The database's is not published.
services:
  dlog:
    build:
      context: .
      args:
        BUILD_IMAGE: ${BUILD_IMAGE:-rust:1.95-bookworm}
        RUNTIME_IMAGE: ${RUNTIME_IMAGE:-debian:bookworm-slim}
    environment:
      DATABASE_URL: postgres://dlog@postgres/dlog
      PGPASSWORD: ${POSTGRES_PASSWORD:-dlog}
    ports:
      - "127.0.0.1:${DLOG_PORT:-8080}:8080"
    depends_on:
      postgres:
        condition: service_healthy
    restart: unless-stopped

  postgres:
    image: ${POSTGRES_IMAGE:-postgres:17-bookworm}
    environment:
      POSTGRES_USER: dlog
      POSTGRES_DB: dlog
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-dlog}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the image first runs a temporary server on its socket alone.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "dlog"]
      interval: 2s
      timeout: 5s
      retries: 30
    restart: unless-stopped

volumes:
  database:
