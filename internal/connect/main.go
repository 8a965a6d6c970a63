package connect

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/ros1"
	"github.com/unis/unis/internal/ros2"
	"github.com/unis/unis/internal/transport"
)

// Program describes a command that joins a ROS graph.
type Program struct {
	Command     string // its name in --help and in errors
	Node        string // the default name of its node
	Description string // the first paragraph of --help

	// Run works until ctx ends, and leaves conn open. Its log also goes to /rosout.
	Run func(ctx context.Context, conn transport.Conn, log zerolog.Logger) error
}

// Main runs a program with the process's arguments, and returns the exit code:
// 0 after a clean stop, 1 after a failure, and 2 for a command line that makes no sense.
func Main(p Program) int {
	opts, err := parse(p, os.Args[1:], os.Getenv)
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", p.Command, err)
		return 2
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A closed pipe on standard error must not end a node that the robot depends on.
	signal.Ignore(syscall.SIGPIPE)

	log := zerolog.New(terminal(os.Stderr, opts.logJSON)).Level(opts.logLevel).With().Timestamp().Logger()
	if err := run(ctx, p, opts, log); err != nil && !errors.Is(err, context.Canceled) {
		log.WithLevel(zerolog.FatalLevel).Msg(err.Error())
		return 1
	}
	return 0
}

func run(ctx context.Context, p Program, opts options, log zerolog.Logger) error {
	conn, err := join(ctx, p.Node, opts, log)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		select {
		case <-conn.Done():
			cancel()
		case <-ctx.Done():
		}
	}()
	err = p.Run(ctx, conn, log.Output(withRosout(terminal(os.Stderr, opts.logJSON), conn)))
	if err != nil {
		conn.Log(zerolog.FatalLevel, err.Error())
	}
	return cmp.Or(err, conn.Close())
}

func join(ctx context.Context, name string, opts options, log zerolog.Logger) (transport.Conn, error) {
	if opts.ros == "1" {
		return ros1.Connect(ctx, name, opts.rosArgs, log)
	}
	return ros2.Connect(name, opts.rosArgs, log)
}
