"""The controller: compiler, model, runtime, field bus and services."""
