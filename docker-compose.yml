# Needs a .env file and a TLS certificate: see docs/operations.md.
x-logging: &logging
  driver: json-file
  options: {max-size: 20m, max-file: "6"}

x-portal: &portal
  build: .
  restart: unless-stopped
  logging: *logging
  env_file: .env
  environment:
    CABINET_DATABASE_URL: postgresql://cabinet:${DATABASE_PASSWORD:?}@postgres/cabinet
    CABINET_REDIS_URL: redis://:${REDIS_PASSWORD:?}@redis
    CABINET_PUBLIC_URL: ${CABINET_PUBLIC_URL:?}
    CABINET_SECRET_KEY: ${CABINET_SECRET_KEY:?}
    CABINET_KEY_PASSWORD: ${CABINET_KEY_PASSWORD:?}
    CABINET_PROXY_SECRET: ${CABINET_PROXY_SECRET:?}
    CABINET_HEARTBEAT_FILE: /tmp/heartbeat
    GRANIAN_HOST: 0.0.0.0
  volumes: [data:/data]
  depends_on:
    install: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    logging: *logging
    environment:
      POSTGRES_USER: cabinet
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck: {test: [CMD, pg_isready, --host, 127.0.0.1, --username, cabinet], interval: 5s}

  redis:
    image: redis:7
    restart: unless-stopped
    logging: *logging
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?}
    healthcheck: {test: [CMD, redis-cli, ping], interval: 5s}

  install:
    <<: *portal
    restart: "no"
    command: cabinet install
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *portal
    command: granian portal.wsgi:create_application --factory --interface wsgi --workers 2 --blocking-threads 8 --no-ws --respawn-failed-workers --workers-kill-timeout 3
    deploy: {replicas: 2}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz?web')"]
      interval: 10s

  worker:
    <<: *portal
    command: celery --app portal.celery worker --concurrency 1 --without-gossip --without-mingle --without-heartbeat
    deploy: {replicas: 3}
    healthcheck: &beating
      test: [CMD-SHELL, 'find "$$CABINET_HEARTBEAT_FILE" -mmin -2 | grep --quiet .']
      interval: 30s

  scheduler:
    <<: *portal
    command: cabinet scheduler
    deploy: {replicas: 2}
    healthcheck: *beating

  proxy-settings:
    <<: *portal
    restart: "no"
    command: [sh, -c, "cabinet nginx --certificate /tls/site.pem --key /tls/site.key --portal web:8000 --resolver 127.0.0.11 > /proxy/cabinet.conf"]
    volumes: [proxy:/proxy]

  nginx:
    image: nginx:1.27
    restart: unless-stopped
    logging: *logging
    ports: ["443:443"]
    volumes:
      - {type: volume, source: proxy, target: /etc/nginx/conf.d, read_only: true, volume: {nocopy: true}}
      - ./tls:/tls:ro
    depends_on:
      proxy-settings: {condition: service_completed_successfully}
      web: {condition: service_healthy}
    healthcheck: {test: [CMD, curl, --fail, --insecure, --silent, "https://127.0.0.1/healthz?web"], interval: 10s}

volumes: {data: {}, postgres: {}, proxy: {}}
