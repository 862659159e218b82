# Three nodes on Mosquitto and PostgreSQL, with Jaeger to view traces. README.md says how to start it.
x-node: &node
  build: { context: .., dockerfile: deploy/Dockerfile }
  # Anyone may use HTTP, so it is published to this machine only; to open it, give --users instead. Port 2552 has no
  # certificates here, and must never be published.
  entrypoint:
    - sh
    - -c
    - >-
      exec dotnet /app/Twin.Host.dll serve /examples/fleets/plant.yaml --http 0.0.0.0:8080 --allow-anonymous
      --broker mqtt://twin@mosquitto:1883 --database postgres://twin@postgres/twin
      --cluster "$$0:2552" --join twin-1:2552,twin-2:2552,twin-3:2552 --allow-plain-cluster
  environment:
    TWIN_BROKER_PASSWORD: ${BROKER_PASSWORD:?set it}
    PGPASSWORD: ${DATABASE_PASSWORD:?set it}
    OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: http://jaeger:4317
  volumes: ["../examples:/examples:ro"]
  depends_on:
    mosquitto: { condition: service_started }
    postgres: { condition: service_healthy }
  cap_drop: [ALL]
  # A node that the others have given up ends itself, and joins anew when it is started again.
  restart: unless-stopped
  stop_grace_period: 1m

services:
  twin-1: { <<: *node, hostname: twin-1, command: [twin-1], ports: ["127.0.0.1:8080:8080"] }
  twin-2: { <<: *node, hostname: twin-2, command: [twin-2], ports: ["127.0.0.1:8081:8080"] }
  twin-3: { <<: *node, hostname: twin-3, command: [twin-3], ports: ["127.0.0.1:8082:8080"] }

  mosquitto:
    image: eclipse-mosquitto:2
    environment:
      BROKER_PASSWORD: ${BROKER_PASSWORD:?set it}
      OPERATOR_PASSWORD: ${OPERATOR_PASSWORD:?set it}
    command:
      - sh
      - -ec
      - |
        mosquitto_passwd -b -c /mosquitto/secrets/passwords twin "$$BROKER_PASSWORD"
        mosquitto_passwd -b /mosquitto/secrets/passwords operator "$$OPERATOR_PASSWORD"
        chown -R mosquitto:mosquitto /mosquitto/secrets
        exec mosquitto -c /mosquitto/config/mosquitto.conf
    tmpfs: [/mosquitto/secrets]
    volumes: ["./mosquitto:/mosquitto/config:ro", "broker:/mosquitto/data"]
    ports: ["127.0.0.1:1883:1883", "127.0.0.1:9001:9001"]
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: twin
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?set it}
    volumes: ["journal:/var/lib/postgresql/data"]
    healthcheck: { test: pg_isready --host 127.0.0.1 --username twin, interval: 2s, retries: 30 }
    restart: unless-stopped

  jaeger:
    image: jaegertracing/jaeger:2.10.0
    ports: ["127.0.0.1:16686:16686"]
    restart: unless-stopped

volumes:
  broker:
  journal:
