# One node with its own broker and SQLite, running the demo fleet: docker compose -f deploy/compose.yaml up --build
services:
  twin:
    build: { context: .., dockerfile: deploy/Dockerfile }
    # Anyone may operate it, so its ports are published to this machine only. To open them, give --users instead.
    command: serve --mqtt 0.0.0.0:1883 --http 0.0.0.0:8080 --data /data --allow-anonymous --node twin
    ports: ["127.0.0.1:1883:1883", "127.0.0.1:8080:8080"]
    volumes: ["data:/data"]
    cap_drop: [ALL]
    restart: unless-stopped
    stop_grace_period: 1m

volumes:
  data:
