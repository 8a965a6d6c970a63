package config

import (
	"errors"
	"fmt"
	"maps"
	"slices"
)

// Auto is the strategy name that leaves the choice to the selector.
const Auto = "auto"

// What on_odometry_reset may do with the map.
const (
	Carry   = "carry"
	Restart = "restart"
	Keep    = "keep"
)

// Config is a checked value for every parameter; the table describes each. A Config
// is never changed once made, so any number of goroutines may read it.
type Config struct {
	// Sources are the topics to subscribe to, in an order that never changes.
	Sources  []Source
	resolved bool            // Their full names are known.
	given    map[string]bool // The parameters that the user has set.

	SourceNames                        []string
	CloudTopics, ScanTopics, FixTopics []string
	DepthTopics                        []string
	Reliability, Deskew                string
	TFWait, TFStallWait                float64
	StampOnReceipt                     bool
	StaleAfter                         float64
	RequiredTopics                     []string

	MapFrame, BaseFrame  string
	OnOdometryReset      string
	MinRange, MaxRange   float64
	MinHeight, MaxHeight float64
	SelfBox              []float64

	VoxelSize                   float64
	MaxPoints                   int
	MaxAge, WindowRadius        float64
	ClearSeenThrough, InfIsFree bool
	Datum                       []float64
	MaxFixes                    int

	MaxResults      int
	Strategy, Model string
	Workers         int
	ReadOnly        bool

	MapDir, LoadAtStart, AutosaveName string
	LoadIntoOdometry, SaveOnExit      bool
	AutosavePeriod                    float64

	MapRate                              float64
	MapMaxPoints                         int
	ObstaclesRate, ObstacleRange         float64
	ObstacleMinHeight, ObstacleMaxHeight float64
	GridRate, GridResolution, GridRange  float64
	MarkerRate                           float64
	TreeDepth                            int
}

// New returns the defaults with the user's overrides applied, and a warning for each
// override that names no parameter. The warnings are valid even with an error.
func New(overrides map[string]any) (c *Config, warnings []string, err error) {
	c = &Config{given: map[string]bool{}}
	if names, given := overrides["sources"]; given { // These come first, since they add parameters.
		if p, _ := c.find("sources"); !p.set(names) {
			return nil, nil, p.assign(names)
		}
		c.addNamedSources()
	}
	for _, p := range c.parameters() {
		p.reset()
	}
	for _, name := range slices.Sorted(maps.Keys(overrides)) {
		if p, known := c.find(name); known {
			if err := p.assign(overrides[name]); err != nil {
				return nil, warnings, err
			}
			c.given[name] = true
		} else if !belongsToROS(name) {
			warnings = append(warnings, c.unknown(name).Error())
		}
	}
	c.addListedSources()
	return c, warnings, c.settle()
}

// clone returns a copy that may be changed until it is settled.
func (c *Config) clone() *Config {
	next := *c
	next.Sources, next.given = slices.Clone(c.Sources), maps.Clone(c.given)
	return &next
}

// settle ends the making of a Config.
func (c *Config) settle() error {
	c.inherit()
	return c.check()
}

// With returns a copy of c with some parameters changed, as a user asks of a running
// node. One change that is not allowed refuses them all.
func (c *Config) With(changes map[string]any) (*Config, error) {
	next := c.clone()
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		p, known := next.find(name)
		if !known {
			return nil, c.unknown(name)
		}
		if !p.live {
			return nil, errors.New("parameter " + name + " cannot change while the node runs: set it at start")
		}
		if err := p.assign(changes[name]); err != nil {
			return nil, err
		}
		next.given[name] = true
	}
	return next, next.settle()
}

// Description is what ROS tools show of a parameter.
type Description struct {
	Name        string
	Value       any
	Description string
	ReadOnly    bool
}

// Describe returns every parameter with its value in force.
func (c *Config) Describe() []Description {
	var described []Description
	for _, p := range c.parameters() {
		described = append(described, Description{
			Name:        p.name,
			Value:       p.get(),
			Description: fmt.Sprintf("%s Takes %s.", p.about, p.takes),
			ReadOnly:    !p.live,
		})
	}
	return described
}

func (c *Config) parameters() []parameter {
	var all []parameter
	for _, s := range c.table() {
		all = append(all, s.parameters...)
	}
	for i := range c.Sources {
		if c.Sources[i].Name != "" {
			all = append(all, sourceRows(&c.Sources[i])...)
		}
	}
	return all
}

func (c *Config) find(name string) (parameter, bool) {
	for _, p := range c.parameters() {
		if p.name == name {
			return p, true
		}
	}
	return parameter{}, false
}
