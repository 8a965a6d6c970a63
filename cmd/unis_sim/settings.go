package main

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/rs/zerolog"

	"github.com/unis/unis/internal/transport"
)

// settings are the command's parameters. They are read once, at the start.
type settings struct {
	drive, chassis     string
	cameraWidth, seed  int64
	cameraRate         float64
	walker, depthImage bool
	rough, ramp        bool
	roomMap, clock     bool

	data string
	rate float64
	loop bool
}

func defaultSettings() *settings {
	return &settings{drive: "tour", chassis: "mini_mec", cameraWidth: 160, cameraRate: 10, depthImage: true, walker: true, seed: 1, rate: 1}
}

// parameter ties a name to a field of settings.
type parameter struct {
	name        string
	field       any     // a pointer to a string, bool, int64 or float64
	least, most float64 // for numbers
	description string
}

func (s *settings) parameters() []parameter {
	return []parameter{
		{"drive", &s.drive, 0, 0, "tour (until the first cmd_vel) or cmd_vel"},
		{"chassis", &s.chassis, 0, 0, "which of the vendor's mini_* car modes"},
		{"camera_width", &s.cameraWidth, 4, 640, "pixels in a row of the depth camera"},
		{"camera_rate", &s.cameraRate, 0, tickRate, "depth frames a second; 0 is none"},
		{"depth_image", &s.depthImage, 0, 0, "whether to offer depth images with camera_info too"},
		{"walker", &s.walker, 0, 0, "whether someone walks in the room"},
		{"rough", &s.rough, 0, 0, "whether odometry and sensors have real faults"},
		{"ramp", &s.ramp, 0, 0, "whether the room ends in a ramp; unset, it follows rough"},
		{"seed", &s.seed, 0, math.MaxInt32, "picks the noise and the faults"},
		{"map", &s.roomMap, 0, 0, "whether to send the room's map and a map frame"},
		{"clock", &s.clock, 0, 0, "whether to send the robot's simulated time on /clock"},
		{"data", &s.data, 0, 0, "a folder of *.pcd with poses.csv, or a KITTI sequence, to play"},
		{"rate", &s.rate, 0.01, 100, "the speed of playing, or of /clock"},
		{"loop", &s.loop, 0, 0, "whether to play again and again"},
	}
}

// readSettings applies the user's parameters to the defaults, and shows them to ROS tools.
func readSettings(conn transport.Conn, log zerolog.Logger) (*settings, error) {
	s, given := defaultSettings(), maps.Clone(conn.Overrides())
	var shown []transport.Parameter
	if rough, isGiven := given["rough"]; isGiven && given["ramp"] == nil {
		given["ramp"] = rough
	}
	for _, p := range s.parameters() {
		if value, isGiven := given[p.name]; isGiven {
			if err := p.set(fmt.Sprint(value)); err != nil {
				return nil, err
			}
			delete(given, p.name)
		}
		shown = append(shown, transport.Parameter{Name: p.name, Value: p.value(), Description: p.description, ReadOnly: true})
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		log.Warn().Msgf("unknown parameter %s has no effect: unis_sim --help lists the known ones", name)
	}
	if s.drive != "tour" && s.drive != "cmd_vel" {
		return nil, fmt.Errorf("parameter drive is %q, but takes tour or cmd_vel", s.drive)
	}
	if s.clock && s.data != "" {
		return nil, errors.New("parameter clock is for the simulated robot, and cannot be used with data")
	}
	return s, conn.Declare(shown, func(map[string]any) error {
		return errors.New("the simulator reads its parameters only at the start")
	})
}

// set takes text, since the type that ROS guessed for a value need not be the field's.
func (p parameter) set(text string) error {
	refuse := func(takes string) error { return fmt.Errorf("parameter %s is %q, but takes %s", p.name, text, takes) }
	number, err := strconv.ParseFloat(text, 64)
	inRange := err == nil && number >= p.least && number <= p.most
	switch field := p.field.(type) {
	case *string:
		*field = text
	case *bool:
		if *field, err = strconv.ParseBool(text); err != nil {
			return refuse("true or false")
		}
	case *int64:
		if *field = int64(number); !inRange || number != math.Trunc(number) {
			return refuse(fmt.Sprintf("an integer from %.0f to %.0f", p.least, p.most))
		}
	case *float64:
		if *field = number; !inRange {
			return refuse(fmt.Sprintf("a number from %g to %g", p.least, p.most))
		}
	}
	return nil
}

func (p parameter) value() any { return reflect.ValueOf(p.field).Elem().Interface() }

// help avoids the form name:=value, which ROS 1 would take for a remapping if it were pasted.
func (s *settings) help() string {
	var text strings.Builder
	for _, p := range s.parameters() {
		fmt.Fprintf(&text, "  %-13s %-9v %s\n", p.name, p.value(), p.description)
	}
	return text.String()
}
