"""What the compiled searches share: containers, and the ground task in arrays."""
