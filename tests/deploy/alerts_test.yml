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

  - name: an owner's own order is late
    interval: 1m
    input_series:
      - {series: 'mabfws_orders{instance="c",state="late"}', values: 0x20}
      - {series: 'mabfws_agent_orders{instance="a",state="late"}', values: 0x9 1x10}
      - {series: 'mabfws_agent_orders{instance="a",state="aboard"}', values: 3x20}
    alert_rule_test:
      - {eval_time: 9m, alertname: MabfwsOrdersLate}
      - eval_time: 12m
        alertname: MabfwsOrdersLate
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "An order is late, or will be. `mabfws get --orders` and `mabfws steps --orders` name it."}

  - name: an order is set aside briefly, then for good
    interval: 1m
    input_series:
      - {series: 'mabfws_orders{state="set-aside"}', values: 1x3 0x5 1x10}
    alert_rule_test:
      - {eval_time: 12m, alertname: MabfwsOrdersSetAside}
      - eval_time: 16m
        alertname: MabfwsOrdersSetAside
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "No vehicle can serve an order. Its status gives the reason."}

  - name: orders take 300, and after six hours 1,500
    interval: 1m
    input_series:
      - {series: 'mabfws_agent_order_lead_time_count', values: 0+1x400}
      - {series: 'mabfws_agent_order_lead_time_sum', values: 0+300x359 108000+1500x40}
    alert_rule_test:
      - {eval_time: 360m, alertname: MabfwsLeadTimeRising}
      - eval_time: 395m
        alertname: MabfwsLeadTimeRising
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Orders take twice as long as over the last six hours."}

  - name: orders for later are no backlog
    interval: 1m
    input_series:
      - {series: 'mabfws_agent_orders{instance="a",state="waiting"}', values: 0+5x100}
      - {series: 'mabfws_agent_orders{instance="a",state="assigned"}', values: 8x59 8+1x40}
    alert_rule_test:
      - {eval_time: 60m, alertname: MabfwsBacklogGrowing}
      - eval_time: 95m
        alertname: MabfwsBacklogGrowing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Orders come faster than they are done."}

  - name: vehicles that are out are not spare
    interval: 1m
    input_series:
      - {series: 'mabfws_agent_vehicles{state="busy"}', values: 6x49 10x50}
      - {series: 'mabfws_agent_vehicles{state="idle"}', values: 4x49 0x50}
      - {series: 'mabfws_agent_vehicles{state="out"}', values: 5x100}
    alert_rule_test:
      - {eval_time: 50m, alertname: MabfwsFleetSaturated}
      - eval_time: 95m
        alertname: MabfwsFleetSaturated
        exp_alerts:
          - exp_labels: {severity: info}
            exp_annotations: {summary: "Vehicles are busy for over nine tenths of the time."}
