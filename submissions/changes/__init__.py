"""What changed between two builds, and what a reviewer has read."""
