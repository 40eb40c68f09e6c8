"""Models of what a healthy machine does."""
