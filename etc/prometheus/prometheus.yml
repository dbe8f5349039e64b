# Scrapes lightpathd.  Merge this into your own prometheus.yml.
#
# Prometheus needs a client certificate, for which the observer role is enough:
#     lightpathctl -d DIR cert prometheus --role observer
# Copy ca.crt, prometheus.crt and prometheus.key from DIR/pki to a directory
# lightpathd/ beside this file, with the key readable by Prometheus alone.

rule_files:
  - lightpathd.rules.yml

scrape_configs:
  - job_name: lightpathd
    scrape_interval: 15s
    scheme: https
    tls_config:
      ca_file: lightpathd/ca.crt
      cert_file: lightpathd/prometheus.crt
      key_file: lightpathd/prometheus.key
    static_configs:
      # With etcd, list every daemon of the site.  Give each site its own job.
      - targets: ["localhost:7438"]
