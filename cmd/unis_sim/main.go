// Command unis_sim stands in for a robot, on ROS 2 or ROS 1. It simulates a Wheeltec
// R550 in a furnished room, or plays a folder of recorded scans.
//
// Its parameters and topics are listed in docs/simulator.md.
package main

import (
	"context"
	"os"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/connect"
	"github.com/unis/unis/internal/transport"
)

func main() {
	os.Exit(connect.Main(connect.Program{
		Command: "unis_sim",
		Node:    "unis_sim",
		Description: "Simulates a Wheeltec R550 in a furnished room, or plays a folder of scans.\n\n" +
			"Its settings are private ROS parameters, here with their defaults:\n\n" + defaultSettings().help(),
		Run: run,
	}))
}

func run(ctx context.Context, conn transport.Conn, log zerolog.Logger) error {
	s, err := readSettings(conn, log)
	if err != nil {
		return err
	}
	if s.data != "" {
		return play(ctx, conn, s, log)
	}
	return simulate(ctx, conn, s, log)
}
