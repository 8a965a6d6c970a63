package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/spatial"
)

// StrategyNames returns [Auto] and then the name of each search strategy.
func StrategyNames() []string {
	names := []string{Auto}
	for s := range spatial.Strategy(spatial.NumStrategies) {
		names = append(names, s.String())
	}
	return names
}

// check returns the first way in which the parameters contradict each other.
func (c *Config) check() error {
	return cmp.Or(
		ordered("min_range", c.MinRange, "max_range", c.MaxRange),
		ordered("min_height", c.MinHeight, "max_height", c.MaxHeight),
		ordered("obstacle_min_height", c.ObstacleMinHeight, "obstacle_max_height", c.ObstacleMaxHeight),
		c.checkSelfBox(),
		c.checkDatum(),
		c.checkGrid(),
		c.checkSourceNames(),
		c.checkSources(),
		c.checkRequiredTopics(),
		c.checkAutosave(),
	)
}

func ordered(lowName string, low float64, highName string, high float64) error {
	if low >= high {
		return fmt.Errorf("parameter %s is %s, but must be less than %s, which is %s", lowName, show(low), highName, show(high))
	}
	return nil
}

// HasSelfBox reports whether self_box is on.
func (c *Config) HasSelfBox() bool {
	return slices.ContainsFunc(c.SelfBox, func(x float64) bool { return x != 0 })
}

func (c *Config) checkSelfBox() error {
	b := c.SelfBox
	if c.HasSelfBox() && (b[0] >= b[3] || b[1] >= b[4] || b[2] >= b[5]) {
		return fmt.Errorf("parameter self_box is %s, but takes the least x, y, z and then the greatest x, y, z", show(b))
	}
	return nil
}

func (c *Config) checkDatum() error {
	if err := (geo.LatLon{Lat: c.Datum[0], Lon: c.Datum[1]}).Validate(); err != nil {
		return fmt.Errorf("parameter datum: %w", err)
	}
	return nil
}

// GridSide returns the number of cells along a side of the published grid.
func (c *Config) GridSide() int {
	return max(1, int(math.Round(2*c.GridRange/c.GridResolution)))
}

func (c *Config) checkGrid() error {
	if c.GridSide() > limits.GridSide {
		return fmt.Errorf("parameters grid_range and grid_resolution give %d cells a side, but the limit is %d",
			c.GridSide(), limits.GridSide)
	}
	return nil
}

func (c *Config) checkAutosave() error {
	if strings.HasSuffix(strings.ToLower(c.AutosaveName), ".pcd") {
		return errors.New("parameter autosave_name ends in .pcd, but such an export cannot be loaded again: end it in .unis")
	}
	return nil
}
