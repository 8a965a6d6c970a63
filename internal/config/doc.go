// Package config holds the node's parameters.
//
// One table gives each parameter's name, default, range and description, and says
// whether it may change while the node runs. Parsing, the descriptions that ROS tools
// show and the manual's page all come from it.
package config
