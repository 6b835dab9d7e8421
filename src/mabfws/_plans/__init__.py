"""Plans: reading, checking, shortening, scheduling and writing them."""
