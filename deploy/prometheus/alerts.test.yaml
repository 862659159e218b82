# promtool test rules alerts.test.yaml
rule_files: [alerts.yaml]
tests:
  - name: two nodes that see the same units count them once
    interval: 1m
    input_series:
      - { series: 'twin_units{health="failed", instance="a"}', values: 0 2x10 }
      - { series: 'twin_units{health="failed", instance="b"}', values: 0 2x10 }
      - { series: 'twin_units{health="degraded", instance="a"}', values: 8x11 }
      - { series: 'twin_units{health="degraded", instance="b"}', values: 8x11 }
      - { series: 'twin_units{health="ok", instance="a"}', values: 90x11 }
      - { series: 'twin_units{health="ok", instance="b"}', values: 90x11 }
    alert_rule_test:
      - { alertname: BacklightsDark, eval_time: 1m, exp_alerts: [] }
      - alertname: BacklightsDark
        eval_time: 2m
        exp_alerts:
          - { exp_labels: { severity: critical }, exp_annotations: { summary: 2 units are asked to light and are dark } }
      - alertname: BacklightsDegraded
        eval_time: 6m
        exp_alerts:
          - { exp_labels: { severity: warning }, exp_annotations: { summary: 8% of the fleet is degraded } }

  - name: the first dropped subscriber is told, for ten minutes
    interval: 1m
    input_series:
      - { series: 'twin_slow_subscribers_total{instance="a"}', values: 0 0 1x20 }
    alert_rule_test:
      - alertname: TwinSubscriberDropped
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations: { summary: a disconnected a subscriber that could not keep up }
      - { alertname: TwinSubscriberDropped, eval_time: 15m, exp_alerts: [] }

  - name: errors are told when they go on, and a single one is not
    interval: 1m
    input_series:
      - { series: 'twin_errors_total{instance="a", place="store"}', values: 0+1x20 }
      - { series: 'twin_errors_total{instance="a", place="http"}', values: 0 1x20 }
    alert_rule_test:
      - { alertname: TwinErrorsPersist, eval_time: 9m, exp_alerts: [] }
      - alertname: TwinErrorsPersist
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, place: store }
            exp_annotations: { summary: a keeps having errors (store); its log says which }

  - name: what was not delivered, or cannot be read, is told at once
    interval: 1m
    input_series:
      - { series: 'twin_broker_undelivered_total{instance="a", reason="refused"}', values: 0 0 3x5 }
      - { series: 'twin_rows_set_aside{instance="a", kind="unit"}', values: 0 0 2x5 }
    alert_rule_test:
      - { alertname: TwinMessagesUndelivered, eval_time: 1m, exp_alerts: [] }
      - { alertname: TwinRowsSetAside, eval_time: 1m, exp_alerts: [] }
      - alertname: TwinMessagesUndelivered
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, reason: refused }
            exp_annotations: { summary: The broker did not take messages of a (refused) }
      - alertname: TwinRowsSetAside
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, kind: unit }
            exp_annotations: { summary: a cannot read 2 stored rows (unit) }
