"""The plugin host: hooks, the registry, and the components chosen for a job."""
