"""Pictures of instances and results."""
