"""The destinations of results: files, sockets, serial ports, MQTT brokers and ROS topics."""
