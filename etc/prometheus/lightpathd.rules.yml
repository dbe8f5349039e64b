# Alerts for lightpathd.  Those on the state of the network listen to the leader
# alone, since a standby shows the same.
groups:
  - name: lightpathd
    rules:
      - alert: LightpathdDown
        expr: up{job=~"lightpathd.*"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "lightpathd on {{ $labels.instance }} cannot be scraped"

      - alert: LightpathdNoLeader
        expr: max by (job) (lightpathd_leader) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No daemon of {{ $labels.job }} takes changes"

      - alert: LightpathdStoreFailing
        expr: lightpathd_store_healthy == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The store of {{ $labels.instance }} is failing"

      - alert: LightpathdStoreLostChanges
        expr: lightpathd_store_lost_changes == 1
        labels: {severity: critical}
        annotations:
          summary: >-
            etcd has lost changes. Restart no daemon of {{ $labels.job }}:
            its /healthz says what to do

      - alert: LightpathdCommitStalled
        expr: lightpathd_commit_age_seconds > 3
        labels: {severity: critical}
        annotations:
          summary: "A commit on {{ $labels.instance }} has hung for {{ $value | humanizeDuration }}"

      - alert: LightpathdSeveralLeaders
        expr: sum by (job) (lightpathd_leader) > 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} daemons of {{ $labels.job }} take changes"

      - alert: LightpathsFailed
        expr: >-
          lightpathd_lightpaths{state="failed"} > 0
          and on (job, instance) lightpathd_leader == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} lightpaths have no working path"

      - alert: LightpathsShortOfMargin
        expr: >-
          lightpathd_lightpaths_short_of_margin > 0
          and on (job, instance) lightpathd_leader == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} lightpaths have less margin than they need"

      - alert: LightpathdLinkNearlyFull
        expr: >-
          lightpathd_link_colours_used / lightpathd_link_colours_usable > 0.9
          and on (job, instance) lightpathd_leader == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.link }} is {{ $value | humanizePercentage }} full"

      - alert: LightpathdBlocking
        expr: >-
          sum by (job) (rate(lightpathd_requests_total{method="lightpath.reserve", outcome="blocked"}[15m]))
          / sum by (job) (rate(lightpathd_requests_total{method="lightpath.reserve"}[15m]))
          > 0.05
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of reservations are blocked"

      - alert: LightpathdSlowCommits
        expr: >-
          histogram_quantile(0.99, rate(lightpathd_commit_duration_seconds_bucket[5m]))
          > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Commits on {{ $labels.instance }} take {{ $value | humanizeDuration }}"

      - alert: LightpathdConnectionsNearLimit
        expr: >-
          sum without (port) (lightpathd_connections) / lightpathd_connections_limit
          > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} will soon refuse connections"

      - alert: LightpathdCertificateExpiring
        expr: lightpathd_certificate_expiry_timestamp_seconds - time() < 30 * 86400
        labels: {severity: warning}
        annotations:
          summary: >-
            The {{ $labels.certificate }} certificate
            {{ with $labels.client }}of {{ . }} {{ end }}expires in
            {{ $value | humanizeDuration }}
