"""What curious peers work out about an owner whose factor is planned as routing."""
