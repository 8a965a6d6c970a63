package publish

import (
	"math"
	"slices"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/navigate"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/internal/tf"
)

func surroundings(cfg *config.Config, base tf.Transform, radius float64) navigate.Surroundings {
	band := livemap.Interval{Min: cfg.ObstacleMinHeight, Max: cfg.ObstacleMaxHeight}
	return navigate.Surroundings{Base: base, Height: band, Range: radius}
}

// obstaclesMessage says nothing while the map is stale, so that its readers time out.
func obstaclesMessage(s *mapper.Snapshot) any {
	if s.Robot == nil || s.Freshness().Stale {
		return nil
	}
	points := navigate.Obstacles(s.Snapshot, surroundings(s.Config, s.Robot.Pose, s.Config.ObstacleRange), limits.PublishedPoints)
	return cloud.Pack(robotHeader(s), points)
}

func robotHeader(s *mapper.Snapshot) std_msgs.Header {
	return std_msgs.Header{FrameId: s.Robot.Frame, Stamp: s.Robot.Stamp}
}

const (
	// The clearing scan ends just inside ~/obstacles, so that it never erases an obstacle
	// which the cloud does not mark again.
	clearingShare = 0.98
	// A costmap draws each beam to the middle of its last cell, and such lines miss some
	// cells of 5 cm unless their ends lie this close, and in two rings this far apart.
	clearingSpacing = 0.0125
	clearingStagger = 0.05
	mostBeams       = 1 << 16
)

// clearingScanMessage is a circle with which a costmap wipes its layer before ~/obstacles
// marks it again. It says nothing about what is free.
func clearingScanMessage(s *mapper.Snapshot) any {
	radius := clearingShare * s.Config.ObstacleRange
	beams := 2 * int(min(math.Ceil(math.Pi*max(radius, 1)/clearingSpacing), mostBeams/2))
	step := 2 * math.Pi / float64(beams)
	return &sensor_msgs.LaserScan{
		Header:   robotHeader(s),
		AngleMin: -math.Pi, AngleMax: float32(math.Pi - step), AngleIncrement: float32(step),
		RangeMax: float32(s.Config.ObstacleRange),
		Ranges:   slices.Repeat([]float32{float32(radius), float32(max(radius-clearingStagger, radius/2))}, beams/2),
	}
}

func gridRevision(s *mapper.Snapshot) any {
	return [4]any{s.Stats.Version, s.Free, s.Robot, s.Freshness().Stale}
}

// gridMessage is centred on the map's origin until a scan says where the robot is. A
// stale map shows nothing as free.
func gridMessage(s *mapper.Snapshot) any {
	var base tf.Transform
	if s.Robot != nil {
		base = s.Robot.Pose
	}
	around := surroundings(s.Config, base, s.Config.GridRange)
	grid := navigate.Occupancy(s.Snapshot, around, s.Config.GridResolution, s.Config.GridSide())
	if !s.Freshness().Stale {
		grid.MarkFree(s.Snapshot, around)
	}
	return &nav_msgs.OccupancyGrid{Header: headerOf(s), Data: grid.Cells, Info: nav_msgs.MapMetaData{
		MapLoadTime: s.Now.ROS,
		Resolution:  float32(grid.Resolution),
		Width:       uint32(grid.Side),
		Height:      uint32(grid.Side),
		Origin:      rosgeom.Upright(r3.Vec{X: grid.Corner().X, Y: grid.Corner().Y, Z: base.Translation.Z}),
	}}
}
