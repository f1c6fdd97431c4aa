# docs/deployment.md says what goes into .env.
name: module5

x-module5: &module5
  build: .
  init: true
  restart: unless-stopped
  volumes:
    - data:/data
  env_file: .env
  environment:
    MODULE5_URL: ${MODULE5_URL:?the https address that people will open}
    MODULE5_SECRET_KEY: ${MODULE5_SECRET_KEY:?50 or more random characters}
    MODULE5_DATABASE_URL: postgres://module5:${POSTGRES_PASSWORD:?random letters and digits}@postgres:5432/module5
    MODULE5_BROKER_URL: redis://redis:6379/0

services:
  web:
    <<: *module5
    command: ["module5", "serve", "--host", "0.0.0.0", "--port", "8000", "--no-worker"]
    ports:
      - "127.0.0.1:8000:8000"
    healthcheck:
      test: ["CMD", "module5", "health", "--port", "8000"]
      interval: 15s
      start_period: 60s
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_healthy

  worker:
    <<: *module5
    command: ["module5", "worker"]
    deploy:
      replicas: 2
    healthcheck:
      test: ["CMD", "module5", "health", "--worker"]
      interval: 30s
      start_period: 60s
    depends_on:
      web: # which migrates the database
        condition: service_healthy

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: module5
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?random letters and digits}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "module5"]
      interval: 5s
      retries: 12

  redis:
    image: redis:7.0
    restart: unless-stopped
    # It keeps nothing: the database knows which builds wait.
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  data:
  postgres:
