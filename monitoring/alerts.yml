groups:
  - name: mabfws
    rules:
      - alert: MabfwsCoordinatorDown
        expr: absent(up{job="mabfws-coordinator"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The coordinator does not answer, so no job can start.

      - alert: MabfwsNoAgents
        expr: sum(mabfws_agents) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No agent is registered with the coordinator.

      - alert: MabfwsAgentCutOff
        expr: up{job="mabfws-agent"} == 0 or mabfws_agent_connected == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Agent {{ $labels.instance }} does not answer, or cannot reach the coordinator.

      # A pod that is gone leaves discovery, and then has no `up` series. Only the coordinator can tell of it.
      - alert: MabfwsAgentLost
        expr: sum(increase(mabfws_agents_lost_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: An agent went without shutting down. The coordinator's log names it, as agent-lost.

      # A pool may shrink on purpose, but no other agent can stand in for an owner's.
      - alert: MabfwsOwnerMissing
        expr: sum(mabfws_agents{kind="owner"}) < max_over_time(sum(mabfws_agents{kind="owner"})[1h:1m])
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Fewer owners' agents are registered than within the last hour.

      - alert: MabfwsJobsRestarting
        expr: sum(increase(mabfws_job_restarts_total[15m])) > 3
        labels: {severity: warning}
        annotations:
          summary: Jobs keep losing agents. Look for killed containers and network faults.

      # No plan, a time limit and bad input are answers about a task, not faults of the service.
      - alert: MabfwsJobsFailing
        expr: |
          sum(increase(mabfws_jobs_finished_total{status="failed"}[15m]))
            > 0.1 * sum(increase(mabfws_jobs_finished_total[15m]))
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: More than a tenth of jobs fail. The coordinator's log names the agents.

      - alert: MabfwsJobsOutOfMemory
        expr: sum(increase(mabfws_jobs_finished_total{status="memory-limit"}[15m])) > 0
        labels: {severity: info}
        annotations:
          summary: A job reached its memory limit.

      - alert: MabfwsQueueNotEmptying
        expr: sum(mabfws_jobs{state="queued"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Jobs have been waiting for 15 minutes on end. Add agents.

      # The coordinator counts the clients' orders. An agent counts the public ones and its owner's.
      - alert: MabfwsOrdersLate
        expr: max(mabfws_orders{state="late"} or mabfws_agent_orders{state="late"}) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: An order is late, or will be. `mabfws get --orders` and `mabfws steps --orders` name it.

      - alert: MabfwsOrdersSetAside
        expr: max(mabfws_orders{state="set-aside"} or mabfws_agent_orders{state="set-aside"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: No vehicle can serve an order. Its status gives the reason.

      # A ratio, as each job's clock has its own unit.
      - alert: MabfwsLeadTimeRising
        expr: |
          sum(increase(mabfws_agent_order_lead_time_sum[30m])) / sum(increase(mabfws_agent_order_lead_time_count[30m]))
            > 2 * sum(increase(mabfws_agent_order_lead_time_sum[6h])) / sum(increase(mabfws_agent_order_lead_time_count[6h]))
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Orders take twice as long as over the last six hours.

      - alert: MabfwsBacklogGrowing
        expr: |
          max(sum by (instance) (mabfws_agent_orders{state!="waiting"}))
            > 10 + 1.5 * max(sum by (instance) (mabfws_agent_orders{state!="waiting"} offset 30m))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Orders come faster than they are done.

      - alert: MabfwsFleetSaturated
        expr: |
          sum(avg_over_time(mabfws_agent_vehicles{state="busy"}[30m]))
            > 0.9 * sum(avg_over_time(mabfws_agent_vehicles{state=~"busy|idle"}[30m]))
        for: 15m
        labels: {severity: info}
        annotations:
          summary: Vehicles are busy for over nine tenths of the time.

      - alert: MabfwsCallersRefused
        expr: sum by (job) (increase(mabfws_refused_total{reason=~"identity|permission"}[15m])) > 10
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.job }} keeps refusing callers for who they are."

      - alert: MabfwsCertificateExpiring
        expr: mabfws_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: The certificate of {{ $labels.instance }} ends within 14 days.
