package publish

import (
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/draw"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/navigate"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/internal/tf"
)

func headerOf(s *mapper.Snapshot) std_msgs.Header {
	return std_msgs.Header{FrameId: s.Frame, Stamp: s.Now.ROS}
}

func mapRevision(s *mapper.Snapshot) any { return s.Stats.Version }

func gridRevision(s *mapper.Snapshot) any { return [2]any{s.Stats.Version, s.Robot} }

// onceFramed makes a topic say nothing while the map has no frame.
func onceFramed(build func(*mapper.Snapshot) any) func(*mapper.Snapshot) any {
	return func(s *mapper.Snapshot) any {
		if s.Frame == "" {
			return nil
		}
		return build(s)
	}
}

// mapMessage thins the map by taking points at even steps in the tree's order, which
// spreads them evenly in space.
func mapMessage(s *mapper.Snapshot) any {
	total := s.Tree().Len()
	shown := min(total, s.Config.MapMaxPoints)
	packer := cloud.NewPacker(headerOf(s), cloud.Layout{}, shown)
	credit := 0
	for item := range s.Tree().All() {
		if credit += shown; credit >= total {
			credit -= total
			packer.Add(s.World(item.Point), 0)
		}
	}
	return packer.Cloud()
}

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
	return cloud.Pack(std_msgs.Header{FrameId: s.Robot.Frame, Stamp: s.Robot.Stamp}, points)
}

// gridMessage is centred on the map's origin until a scan says where the robot is.
func gridMessage(s *mapper.Snapshot) any {
	var base tf.Transform
	if s.Robot != nil {
		base = s.Robot.Pose
	}
	grid := navigate.Occupancy(s.Snapshot, surroundings(s.Config, base, s.Config.GridRange), s.Config.GridResolution)
	return &nav_msgs.OccupancyGrid{Header: headerOf(s), Data: grid.Cells, Info: nav_msgs.MapMetaData{
		MapLoadTime: s.Now.ROS,
		Resolution:  float32(grid.Resolution),
		Width:       uint32(grid.Width),
		Height:      uint32(grid.Height),
		Origin:      rosgeom.Upright(r3.Vec{X: grid.Corner.X, Y: grid.Corner.Y, Z: base.Translation.Z}),
	}}
}

func treeDrawer() func(*mapper.Snapshot) any {
	var tree draw.Tree
	return func(s *mapper.Snapshot) any { return tree.Draw(s.Frame, s.Origin, s.Tree().Root(), s.Config.TreeDepth) }
}

func queryDrawer(queries *draw.Queries) func(*mapper.Snapshot) any {
	return func(s *mapper.Snapshot) any { return queries.Draw(s.Frame, draw.Zoom(s.Tree().Root())) }
}
