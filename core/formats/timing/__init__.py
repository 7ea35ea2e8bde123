"""When each sample was taken: time columns, counters, padding, and channels that start apart."""
