"""Models of a component's healthy temperature."""
