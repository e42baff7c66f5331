# Each service twice, behind nginx on 127.0.0.1:8080. Set the three secrets first, as in deploy/.env:
#   docker compose -f deploy/compose.yaml up --build
name: shop

x-settings: &settings
  DATABASE_URL: postgres://shop:${POSTGRES_PASSWORD:?make one with openssl rand -hex 24}@postgres/shop
  DATABASE_CONNECTIONS: "8"
  NATS_URL: nats://nats:4222
  SERVICE_DNS: http://{name}:8080/{name}
  SERVICE_SECRET: ${SERVICE_SECRET:?make one with openssl rand -hex 24}
  TRUSTED_PROXIES: 172.28.0.2

x-service: &service
  build: { context: .., dockerfile: deploy/Dockerfile }
  deploy: { replicas: 2 }
  # A password hash takes 19 MiB on each core that the process sees.
  cpus: 2
  mem_limit: 256m
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    postgres: { condition: service_healthy }
    nats: { condition: service_started }

services:
  auth:
    <<: *service
    environment:
      <<: *settings
      SERVICES: auth
      ADMIN_PASSWORD: ${ADMIN_PASSWORD:?choose the password of the user admin}
  iam:
    <<: *service
    environment: { <<: *settings, SERVICES: iam }
  catalog:
    <<: *service
    environment: { <<: *settings, SERVICES: catalog }
  inventory:
    <<: *service
    environment: { <<: *settings, SERVICES: inventory }
  audit:
    <<: *service
    environment: { <<: *settings, SERVICES: audit }

  gateway:
    image: nginx:stable
    command: [nginx, -c, /etc/shop/compose.conf, -g, "daemon off;"]
    restart: unless-stopped
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["./nginx:/etc/shop:ro"]
    networks:
      default: { ipv4_address: 172.28.0.2 }
    depends_on:
      auth: &started { condition: service_healthy, restart: true }
      iam: *started
      catalog: *started
      inventory: *started
      audit: *started

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: shop
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=shop]
      interval: 2s
      retries: 30

  nats:
    image: nats:2
    restart: unless-stopped
    command: [--jetstream, --store_dir, /data]
    volumes: ["nats:/data"]

networks:
  default:
    ipam:
      # The gateway's address lies outside the range that the others are given.
      config: [{ subnet: 172.28.0.0/16, ip_range: 172.28.1.0/24 }]

volumes:
  postgres:
  nats:
