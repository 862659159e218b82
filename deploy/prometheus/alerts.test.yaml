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
