# An owner's settings, by their names among the chart's values, and the agent's variable for each.
# The chart and `mabfws deploy` both read this.
allowClients: {variable: MABFWS_ALLOW_CLIENT, default: [client]}
share: {variable: MABFWS_SHARE}
hideCosts: {variable: MABFWS_HIDE_COSTS}
# Only for a fleet model. `fleet` lists its files, by their paths in the container.
fleet: {variable: MABFWS_FLEET}
allowSettle: {variable: MABFWS_ALLOW_SETTLE}
