"""What is learned once and then applied: baselines, loans of them, and trained models."""
