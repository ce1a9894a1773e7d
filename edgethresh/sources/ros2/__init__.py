"""This package reads ROS 2 topics through rclpy."""
