//go:build !ros2 || !cgo

package ros2

import (
	"errors"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/transport"
)

// Connect always fails, since this binary was built without ROS 2.
func Connect(string, []string, zerolog.Logger) (transport.Conn, error) {
	return nil, errors.New("this binary was built without ROS 2: pass --ros 1, or build it for ROS 2 with `make build` or colcon")
}
