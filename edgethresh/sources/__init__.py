"""Sources deliver frames from cameras, files, network streams and ROS topics."""
