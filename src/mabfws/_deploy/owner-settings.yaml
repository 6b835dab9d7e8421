# An owner's settings, by their names among the chart's values, and the agent's variable for each.
# The chart and `mabfws deploy` both read this.
allowClients: {variable: MABFWS_ALLOW_CLIENT, default: [client]}
share: {variable: MABFWS_SHARE}
hideCosts: {variable: MABFWS_HIDE_COSTS}
