// Command unis_node keeps a robot's point clouds and GPS fixes in live trees, and answers exact
// nearest-neighbour and radius queries as ROS 2 or ROS 1 services.
package main

import (
	"os"

	"github.com/unis/unis/internal/connect"
	"github.com/unis/unis/internal/node"
)

func main() {
	tuneRuntime()
	os.Exit(connect.Main(connect.Program{
		Command:     "unis_node",
		Node:        "unis",
		Description: "Keep a robot's point clouds in a live map, and answer exact neighbour queries as ROS services.",
		Run:         node.Run,
	}))
}
