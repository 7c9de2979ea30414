# PostgreSQL, a server and two workers. docs/operations.md has the commands.
name: firstpass

x-firstpass: &firstpass
  image: firstpass
  pull_policy: never
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://firstpass:${POSTGRES_PASSWORD:?set it in .env}@postgres/firstpass
  depends_on:
    postgres:
      condition: service_healthy

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: firstpass
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=firstpass]
      interval: 2s
      retries: 30

  server:
    <<: *firstpass
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command: [serve, --jobs, "0"]
    ports:
      - 127.0.0.1:8080:8080

  worker:
    <<: *firstpass
    command: [worker]
    deploy:
      replicas: 2

volumes:
  database:
