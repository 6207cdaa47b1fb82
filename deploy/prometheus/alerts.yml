# Scrape every matching worker's FBMS_METRICS address under the job name "fbms".
groups:
  - name: fbms
    rules:
      - alert: FbmsNoWorker
        expr: absent(up{job="fbms"} == 1)
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: No matching worker answers.

      - alert: FbmsWorkerDown
        expr: up{job="fbms"} == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: The matching worker at {{ $labels.instance }} does not answer.

      - alert: FbmsCannotTrade
        expr: max by (part) (fbms_failing{part=~"database|redis|worker"}) == 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: Trading has stopped, because {{ $labels.part }} is failing.

      - alert: FbmsPartFailing
        expr: max by (part) (fbms_failing{part!~"database|redis|worker"}) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The health check says that {{ $labels.part }} is failing.

      - alert: FbmsDiskFilling
        expr: min(predict_linear(fbms_disk_free_bytes[30m], 4 * 3600)) < 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: At this rate the database's disk is full within four hours.

      - alert: FbmsSlowAnswers
        expr: histogram_quantile(0.99, sum by (le) (rate(fbms_request_seconds_bucket[5m]))) > 0.5
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: More than one request in a hundred takes over half a second.

      - alert: FbmsLateTimers
        expr: histogram_quantile(0.99, sum by (le) (rate(fbms_timer_lateness_seconds_bucket[5m]))) > 0.25
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Auctions and waiting crosses are ending over a quarter of a second late.

      # Every worker reports every inbox, which holds 5,000 at most.
      - alert: FbmsInboxFilling
        expr: max by (lane) (fbms_inbox_requests) > 1000
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Requests are piling up in Redis for lane {{ $labels.lane }}.

      - alert: FbmsBacklog
        expr: max by (lane) (fbms_backlog_requests) > 1000
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: The worker of lane {{ $labels.lane }} is falling behind.
