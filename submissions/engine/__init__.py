"""What every engine shares, with no Django: findings, limits, runs, processes, text and titles."""
