# PostgreSQL, two nodes and a load balancer. docs/operating.md says how to make the .env file that this needs.

x-node: &node
  build: .
  env_file: .env
  environment:
    ZAM_DATABASE_URL: postgres://zam:${POSTGRES_PASSWORD:?put it in .env}@postgres:5432/zam
    ZAM_MASTER_KEY: ${ZAM_MASTER_KEY:?put it in .env}
    ZAM_ADMIN_TOKEN: ${ZAM_ADMIN_TOKEN:?put it in .env}
    ZAM_TRUSTED_PROXIES: ${SUBNET:-172.30.80}.10,${ZAM_TRUSTED_PROXIES:-}
  depends_on:
    postgres:
      condition: service_healthy
  read_only: true
  cap_drop: [ALL]
  # A running order may take twice the seller timeout, and its request 5 s more.
  stop_grace_period: 70s
  restart: unless-stopped

services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: zam
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that first sets up the database listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=zam]
      interval: 2s
      retries: 30
    networks:
      market:
        ipv4_address: ${SUBNET:-172.30.80}.20
    restart: unless-stopped

  node1:
    <<: *node
    networks:
      market:
        ipv4_address: ${SUBNET:-172.30.80}.11

  node2:
    <<: *node
    networks:
      market:
        ipv4_address: ${SUBNET:-172.30.80}.12

  balancer:
    image: haproxy:3.2
    environment:
      SUBNET: ${SUBNET:-172.30.80}
    volumes:
      - ./deploy/haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    ports:
      - ${PUBLISH:-127.0.0.1:8080}:8080
    depends_on: [node1, node2]
    networks:
      market:
        ipv4_address: ${SUBNET:-172.30.80}.10
    restart: unless-stopped

# The addresses are fixed, so that the nodes can trust the balancer alone, and it finds a node that was replaced.
networks:
  market:
    ipam:
      config:
        - subnet: ${SUBNET:-172.30.80}.0/24

volumes:
  database:
