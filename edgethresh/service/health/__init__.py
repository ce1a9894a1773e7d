"""Reports on the running service: logs, Prometheus metrics and messages to systemd."""
