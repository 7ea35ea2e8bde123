"""Working out an unknown box's frame from the bytes that it sends."""
