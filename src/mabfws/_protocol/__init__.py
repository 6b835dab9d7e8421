"""What agents and the coordinator say to each other. Nothing here owns a socket, thread or clock."""
