// Package ros2 joins a ROS 2 graph through rcl, the C library under rclcpp and rclpy.
//
// It needs cgo, the build tag ros2 and rcl's headers, but links against nothing of ROS:
// rcl and each message's type support are loaded by name at run time, so the same binary
// starts in a shell without ROS 2. It makes only calls that Humble has.
//
// Every subscription and every service sleeps on a thread of its own, which the middleware
// wakes directly. The thread that wakes takes the message, runs the handler and sends the
// reply, so a request changes threads once, and never queues behind a cloud's conversion.
//
// What rclcpp adds to rcl is provided here as well: the parameter services,
// /parameter_events, qos_overrides, /rosout and /clock. fastdds.go and watchdog.go make up for
// habits of Fast DDS, the usual middleware.
package ros2
