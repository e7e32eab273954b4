# A database, a migration step, the API and workers. docs/deployment.md says how to start them.
x-caterpillar: &caterpillar
  build: .
  init: true
  environment:
    CATERPILLAR_DATABASE_URL: postgresql://caterpillar@database/caterpillar
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a password of your choice}
    CATERPILLAR_STORAGE_URL: ${CATERPILLAR_STORAGE_URL:-/blobs}
    CATERPILLAR_LOG_FORMAT: json
    CATERPILLAR_ALLOWED_HOSTS:
    CATERPILLAR_ALLOWED_ORIGINS:
    CATERPILLAR_TRUSTED_PROXIES:
    AWS_ACCESS_KEY_ID:
    AWS_SECRET_ACCESS_KEY:
    AWS_ENDPOINT_URL:
  volumes:
    - blobs:/blobs

services:
  database:
    image: pgvector/pgvector:pg18
    restart: unless-stopped
    command: postgres -c shared_buffers=1GB -c max_connections=200 -c jit=off
    shm_size: 1gb
    environment:
      POSTGRES_USER: caterpillar
      POSTGRES_DB: caterpillar
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a password of your choice}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C
    ports:
      - "127.0.0.1:${POSTGRES_PORT:-5432}:5432"
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username caterpillar
      interval: 2s
      retries: 30

  migrate:
    <<: *caterpillar
    command: migrate
    depends_on:
      database:
        condition: service_healthy

  api:
    <<: *caterpillar
    restart: unless-stopped
    command: serve --host 0.0.0.0 --workers 0
    ports:
      - "${CATERPILLAR_PUBLISH:-127.0.0.1:8765}:8765"
    depends_on:
      migrate:
        condition: service_completed_successfully
    healthcheck:
      test: python -c "import urllib.request as r; r.urlopen('http://127.0.0.1:8765/health')"
      interval: 10s
      start_period: 30s

  worker:
    <<: *caterpillar
    restart: unless-stopped
    command: worker
    depends_on:
      migrate:
        condition: service_completed_successfully

volumes:
  database:
  blobs:
