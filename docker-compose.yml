# PostgreSQL with pgvector, for use in place of the embedded database:
#
#   export POSTGRES_PASSWORD=$(openssl rand -hex 16)    # keep it: the first start sets it for good
#   docker compose up --detach --wait
#   export CATERPILLAR_DATABASE_URL=postgresql://caterpillar:$POSTGRES_PASSWORD@127.0.0.1:5432/caterpillar
services:
  database:
    image: pgvector/pgvector:pg18
    restart: unless-stopped
    command: postgres -c shared_buffers=256MB -c max_connections=200 -c jit=off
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

volumes:
  database:
