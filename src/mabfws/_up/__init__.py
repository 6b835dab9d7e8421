"""Translation between unified-planning's multi-agent problems and factors."""
