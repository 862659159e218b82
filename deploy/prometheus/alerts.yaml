# Each node reports the health of the whole fleet, so rules about units take the max over nodes, not the sum.
groups:
  - name: twin-fleet
    rules:
      - alert: BacklightsDark
        expr: max(twin_units{health="failed"}) > 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $value }} units are asked to light and are dark" }
      - alert: BacklightsDegraded
        expr: max(twin_units{health="degraded"}) / sum(max by (health) (twin_units)) > 0.05
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $value | humanizePercentage }} of the fleet is degraded" }
      - alert: BacklightsSilent
        expr: max(twin_units{health="offline"}) > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $value }} real units send no telemetry" }

  - name: twin-service
    rules:
      - alert: TwinDown
        expr: up{job="twin"} == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} does not answer" }
      - alert: TwinRefusesCommands
        expr: twin_ready == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot take commands; /readyz says why" }
      - alert: TwinBrokerAway
        expr: twin_broker_connected == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} has lost its broker, and its events are waiting" }
      - alert: TwinEventsUnpublished
        expr: twin_unpublished_age_seconds > 5
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} has had an event waiting for {{ $value | humanizeDuration }}" }
      - alert: TwinMessagesUndelivered
        expr: increase(twin_broker_undelivered_total[10m]) > 0
        labels: { severity: warning }
        annotations: { summary: "The broker did not take messages of {{ $labels.instance }} ({{ $labels.reason }})" }
      - alert: TwinRowsSetAside
        expr: twin_rows_set_aside > 0
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} cannot read {{ $value }} stored rows ({{ $labels.kind }})" }
      - alert: TwinErrorsPersist
        expr: increase(twin_errors_total[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} keeps having errors ({{ $labels.place }}); its log says which" }
      - alert: TwinBehind
        expr: twin_lag_seconds > 1
        for: 2m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} is {{ $value | humanizeDuration }} behind the wall clock" }
      - alert: TwinEventsLate
        expr: histogram_quantile(0.99, sum by (instance, le) (rate(twin_event_lateness_seconds_bucket[5m]))) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "More than 1 % of the FAIL events of {{ $labels.instance }} are over 100 ms late" }
      - alert: TwinSubscriberDropped
        expr: increase(twin_slow_subscribers_total[10m]) > 0
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} disconnected a subscriber that could not keep up" }
