"""One job on this machine: a coordinator process and a process for each agent."""
