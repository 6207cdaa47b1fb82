# promtool test rules alerts.test.yml
rule_files: [alerts.yml]
tests:
  - name: A well floor, with a restart that is soon over
    interval: 1m
    input_series:
      - {series: 'up{job="fbms", instance="a"}', values: 1x10 0 1x19}
      - {series: 'fbms_failing{part="worker"}', values: 0x10 1 0x19}
      - {series: 'fbms_failing{part="jobs"}', values: 0x30}
      - {series: 'fbms_disk_free_bytes', values: 100000000000-1000000x30}
      - {series: 'fbms_request_seconds_bucket{le="0.1"}', values: 0+100x30}
      - {series: 'fbms_request_seconds_bucket{le="5.0"}', values: 0+100x30}
      - {series: 'fbms_request_seconds_bucket{le="+Inf"}', values: 0+100x30}
      - {series: 'fbms_timer_lateness_seconds_bucket{le="0.1"}', values: 0+100x30}
      - {series: 'fbms_timer_lateness_seconds_bucket{le="5.0"}', values: 0+100x30}
      - {series: 'fbms_timer_lateness_seconds_bucket{le="+Inf"}', values: 0+100x30}
      - {series: 'fbms_inbox_requests{lane="0"}', values: 3x30}
      - {series: 'fbms_backlog_requests{lane="0"}', values: 3x30}
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertstate="firing"}[30m])
        eval_time: 30m
        exp_samples: []

  - name: Everything wrong
    interval: 1m
    input_series:
      - {series: 'up{job="fbms", instance="a"}', values: 0x30}
      - {series: 'fbms_failing{part="redis", instance="a"}', values: 1x30}
      - {series: 'fbms_failing{part="redis", instance="b"}', values: 1x30}
      - {series: 'fbms_failing{part="day"}', values: 1x30}
      - {series: 'fbms_disk_free_bytes', values: 100000000000-1000000000x30}
      - {series: 'fbms_request_seconds_bucket{le="0.5"}', values: 0+90x30}
      - {series: 'fbms_request_seconds_bucket{le="5.0"}', values: 0+100x30}
      - {series: 'fbms_request_seconds_bucket{le="+Inf"}', values: 0+100x30}
      - {series: 'fbms_timer_lateness_seconds_bucket{le="0.25"}', values: 0+90x30}
      - {series: 'fbms_timer_lateness_seconds_bucket{le="5.0"}', values: 0+100x30}
      - {series: 'fbms_timer_lateness_seconds_bucket{le="+Inf"}', values: 0+100x30}
      - {series: 'fbms_inbox_requests{lane="0"}', values: 2000x30}
      - {series: 'fbms_backlog_requests{lane="1"}', values: 2000x30}
    alert_rule_test:
      - alertname: FbmsNoWorker
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No matching worker answers.
      - alertname: FbmsWorkerDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: warning, job: fbms, instance: a}
            exp_annotations:
              summary: The matching worker at a does not answer.
      - alertname: FbmsCannotTrade
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, part: redis}
            exp_annotations:
              summary: Trading has stopped, because redis is failing.
      - alertname: FbmsPartFailing
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, part: day}
            exp_annotations:
              summary: The health check says that day is failing.
      - alertname: FbmsDiskFilling
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: At this rate the database's disk is full within four hours.
      - alertname: FbmsSlowAnswers
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: More than one request in a hundred takes over half a second.
      - alertname: FbmsLateTimers
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Auctions and waiting crosses are ending over a quarter of a second late.
      - alertname: FbmsInboxFilling
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: warning, lane: "0"}
            exp_annotations:
              summary: Requests are piling up in Redis for lane 0.
      - alertname: FbmsBacklog
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: warning, lane: "1"}
            exp_annotations:
              summary: The worker of lane 1 is falling behind.
