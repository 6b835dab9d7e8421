# For `promtool test rules`. Each alert is seen both quiet and firing.
rule_files: [../../monitoring/alerts.yml]
evaluation_interval: 1m

tests:
  - name: the coordinator stops answering, then leaves discovery
    interval: 1m
    input_series:
      - {series: 'up{job="mabfws-coordinator"}', values: 1 1 0 1 0 0 0 stale}
    alert_rule_test:
      - {eval_time: 2m, alertname: MabfwsCoordinatorDown}
      - eval_time: 6m
        alertname: MabfwsCoordinatorDown
        exp_alerts: &down
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "The coordinator does not answer, so no job can start."}
      - {eval_time: 20m, alertname: MabfwsCoordinatorDown, exp_alerts: *down}

  - name: agents go
    interval: 1m
    input_series:
      - {series: 'mabfws_agents{kind="pool",state="idle"}', values: 0x10}
      - {series: 'mabfws_agents{kind="pool",state="busy"}', values: 2x4 0x5}
      - {series: 'up{job="mabfws-agent",instance="a"}', values: 1x4 0x5}
      - {series: 'mabfws_agent_connected{job="mabfws-agent",instance="b"}', values: 1 1 1 0 0 1 0x4}
    alert_rule_test:
      - {eval_time: 4m, alertname: MabfwsNoAgents}
      - {eval_time: 4m, alertname: MabfwsAgentCutOff}
      - eval_time: 9m
        alertname: MabfwsNoAgents
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No agent is registered with the coordinator.}
      - eval_time: 9m
        alertname: MabfwsAgentCutOff
        exp_alerts:
          - exp_labels: {severity: warning, job: mabfws-agent, instance: a}
            exp_annotations: {summary: "Agent a does not answer, or cannot reach the coordinator."}
          - exp_labels: {severity: warning, job: mabfws-agent, instance: b}
            exp_annotations: {summary: "Agent b does not answer, or cannot reach the coordinator."}

  - name: an owner's agent restarts and the pool shrinks, and then one of two owners vanishes from discovery
    interval: 1m
    input_series:
      - {series: 'mabfws_agents{kind="pool",state="idle"}', values: 4x3 1x16}
      - {series: 'mabfws_agents{kind="owner",state="idle"}', values: 2 2 1 2 0x5 1x10}
      - {series: 'mabfws_agents{kind="owner",state="busy"}', values: 0x3 2x5 0x10}
      - {series: mabfws_agents_lost_total, values: 0x9 1x10}
    alert_rule_test:
      - {eval_time: 9m, alertname: MabfwsAgentLost}
      - {eval_time: 2m, alertname: MabfwsOwnerMissing}
      - {eval_time: 9m, alertname: MabfwsOwnerMissing}
      - eval_time: 11m
        alertname: MabfwsAgentLost
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "An agent went without shutting down. The coordinator's log names it, as agent-lost."}
      - eval_time: 20m
        alertname: MabfwsOwnerMissing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Fewer owners' agents are registered than within the last hour.}

  - name: tasks with no plan are no fault, and nor is one restart
    interval: 1m
    input_series:
      - {series: 'mabfws_jobs_finished_total{status="unsolvable"}', values: 0+5x40}
      - {series: 'mabfws_jobs_finished_total{status="failed"}', values: 0x5 1x14 2+2x19}
      - {series: 'mabfws_jobs_finished_total{status="memory-limit"}', values: 0x30 1x9}
      - {series: mabfws_job_restarts_total, values: 0x5 1x14 2+1x19}
    alert_rule_test:
      - {eval_time: 19m, alertname: MabfwsJobsFailing}
      - {eval_time: 19m, alertname: MabfwsJobsRestarting}
      - {eval_time: 19m, alertname: MabfwsJobsOutOfMemory}
      - eval_time: 39m
        alertname: MabfwsJobsFailing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: More than a tenth of jobs fail. The coordinator's log names the agents.}
      - eval_time: 39m
        alertname: MabfwsJobsRestarting
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Jobs keep losing agents. Look for killed containers and network faults.}
      - eval_time: 39m
        alertname: MabfwsJobsOutOfMemory
        exp_alerts:
          - exp_labels: {severity: info}
            exp_annotations: {summary: A job reached its memory limit.}

  - name: the queue empties once, then never
    interval: 1m
    input_series:
      - {series: 'mabfws_jobs{state="queued"}', values: 9x9 0 1x20}
      - {series: 'mabfws_jobs{state="running"}', values: 1x30}
    alert_rule_test:
      - {eval_time: 20m, alertname: MabfwsQueueNotEmptying}
      - eval_time: 30m
        alertname: MabfwsQueueNotEmptying
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Jobs have been waiting for 15 minutes on end. Add agents.}

  - name: bad input is not an intruder
    interval: 1m
    input_series:
      - {series: 'mabfws_refused_total{job="mabfws-coordinator",reason="input"}', values: 0+9x30}
      - {series: 'mabfws_refused_total{job="mabfws-coordinator",reason="identity"}', values: 0x15 0+3x14}
    alert_rule_test:
      - {eval_time: 15m, alertname: MabfwsCallersRefused}
      - eval_time: 30m
        alertname: MabfwsCallersRefused
        exp_alerts:
          - exp_labels: {severity: warning, job: mabfws-coordinator}
            exp_annotations: {summary: mabfws-coordinator keeps refusing callers for who they are.}

  - name: a certificate that ends in 14 days and 10 minutes
    interval: 1m
    input_series:
      - {series: 'mabfws_certificate_expiry_timestamp_seconds{instance="a"}', values: 1210200x20}
    alert_rule_test:
      - {eval_time: 9m, alertname: MabfwsCertificateExpiring}
      - eval_time: 11m
        alertname: MabfwsCertificateExpiring
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: The certificate of a ends within 14 days.}
