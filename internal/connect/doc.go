// Package connect is the start-up that the ROS commands share. It reads the command line, picks
// the ROS version, sets up the log, joins the graph and turns a signal into a clean exit.
package connect
