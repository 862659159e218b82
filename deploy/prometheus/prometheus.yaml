global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: twin
    static_configs:
      - targets: ["127.0.0.1:8080"] # one for each node
    # When the service has users, /metrics needs a viewer:
    # basic_auth: { username: viewer, password_file: /etc/prometheus/twin-password }
