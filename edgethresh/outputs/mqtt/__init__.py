"""The MQTT output: its address, its client id, the connection, and what it publishes."""
