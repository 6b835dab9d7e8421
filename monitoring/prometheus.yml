# For Compose and Kubernetes alike: in both, the name `agent` resolves to every agent.
global:
  scrape_interval: 5s # most jobs are short
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: mabfws-coordinator
    scheme: https
    tls_config: &monitor
      ca_file: /certs/ca.crt
      cert_file: /certs/tls.crt
      key_file: /certs/tls.key
      server_name: metrics.mabfws # every service's certificate has this name
    static_configs:
      - targets: ["coordinator:7402"]

  - job_name: mabfws-agent
    scheme: https
    tls_config: *monitor
    dns_sd_configs:
      - names: [agent]
        type: A
        port: 7412
        refresh_interval: 5s
      # Where the name has addresses of both kinds, keep one of the two, or each agent is counted twice.
      - names: [agent]
        type: AAAA
        port: 7412
        refresh_interval: 5s
