"""Messages and stubs of version 1 of the gRPC API, generated from proto/ by `make proto`."""
