package node

import (
	"fmt"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/monitor"
	"github.com/unis/unis/internal/transport"
)

// readParameters checks what the user set, and warns of names that mean nothing.
func readParameters(conn transport.Conn, log *monitor.Log) (*config.Live, error) {
	cfg, unknown, err := config.New(conn.Overrides())
	for _, warning := range unknown {
		log.Warn().Msg(warning)
	}
	return config.NewLive(cfg), err
}

// declareParameters shows the parameters to ROS tools, and lets those change them.
func declareParameters(conn transport.Conn, cfg *config.Live, log *monitor.Log) error {
	var declared []transport.Parameter
	for _, description := range cfg.Get().Describe() {
		declared = append(declared, transport.Parameter(description))
	}
	err := conn.Declare(declared, func(changes map[string]any) error {
		if err := cfg.Change(changes); err != nil {
			return err
		}
		log.Info().Fields(changes).Msg("parameters changed")
		return nil
	})
	if err != nil {
		return fmt.Errorf("declaring parameters: %w", err)
	}
	return nil
}
