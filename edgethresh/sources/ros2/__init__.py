"""ROS 2 topics, through rclpy."""
