package node

import (
	"cmp"
	"slices"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/navigate"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/node/config"
	"github.com/unis/unis/internal/node/draw"
	"github.com/unis/unis/internal/tf"
)

const (
	// trackPoses is the most poses in ~/track, which is thinned evenly.
	trackPoses = 2000
	// datumFrame is east, north and up from the datum. It is in no TF tree, because a fix
	// does not tell which way the map faces.
	datumFrame = "gps_datum"
)

func (n *node) headerIn(frame string) std_msgs.Header {
	return std_msgs.Header{FrameId: frame, Stamp: n.clock.now().ros}
}

func (n *node) mapRevision() any { return n.live.Stats().Version }

func (n *node) gridRevision() any { return [2]any{n.mapRevision(), n.robot.Load()} }

func (n *node) trackRevision() any {
	var newest *track.Fix
	if fixes := n.live.Track().Fixes(); len(fixes) > 0 {
		newest = fixes[len(fixes)-1]
	}
	return [2]any{newest, n.live.Frame()}
}

// fromSnapshot builds a message from the map, or nothing while the map has no frame.
func (n *node) fromSnapshot(build func(*livemap.Snapshot) any) any {
	s := n.live.Snapshot()
	defer s.Release()
	if s.Frame == "" {
		return nil
	}
	return build(s)
}

// mapMessage thins the map by taking points at even steps in the tree's order, which
// spreads them evenly in space.
func (n *node) mapMessage(cfg *config.Config) any {
	return n.fromSnapshot(func(s *livemap.Snapshot) any {
		total := s.Tree().Len()
		shown := min(total, cfg.MapMaxPoints)
		packer := cloud.NewPacker(n.headerIn(s.Frame), cloud.Layout{}, shown)
		credit := 0
		for item := range s.Tree().All() {
			if credit += shown; credit >= total {
				credit -= total
				packer.Add(s.World(item.Point), 0)
			}
		}
		return packer.Cloud()
	})
}

func surroundings(cfg *config.Config, base tf.Transform, reach float64) navigate.Surroundings {
	band := livemap.Interval{Min: cfg.ObstacleMinHeight, Max: cfg.ObstacleMaxHeight}
	return navigate.Surroundings{Base: base, Height: band, Range: reach}
}

// obstaclesMessage says nothing while the map is stale, so that its readers time out.
func (n *node) obstaclesMessage(cfg *config.Config) any {
	robot := n.robot.Load()
	s, fresh := n.snapshot()
	defer s.Release()
	if fresh.stale || robot == nil || robot.mapFrame != s.Frame {
		return nil
	}
	points := navigate.Obstacles(s, surroundings(cfg, robot.pose, cfg.ObstacleRange), limits.PublishedPoints)
	return cloud.Pack(std_msgs.Header{FrameId: robot.baseFrame, Stamp: robot.stamp}, points)
}

// gridMessage is centred on the map's origin until a scan says where the robot is.
func (n *node) gridMessage(cfg *config.Config) any {
	return n.fromSnapshot(func(s *livemap.Snapshot) any {
		var base tf.Transform
		if robot := n.robot.Load(); robot != nil && robot.mapFrame == s.Frame {
			base = robot.pose
		}
		grid, header := navigate.Occupancy(s, surroundings(cfg, base, cfg.GridRange), cfg.GridResolution), n.headerIn(s.Frame)
		return &nav_msgs.OccupancyGrid{Header: header, Data: grid.Cells, Info: nav_msgs.MapMetaData{
			MapLoadTime: header.Stamp,
			Resolution:  float32(grid.Resolution),
			Width:       uint32(grid.Width),
			Height:      uint32(grid.Height),
			Origin:      upright(r3.Vec{X: grid.Corner.X, Y: grid.Corner.Y, Z: base.Translation.Z}),
		}}
	})
}

func (n *node) treeDrawer() func(*config.Config) any {
	var tree draw.Tree
	return func(cfg *config.Config) any {
		return n.fromSnapshot(func(s *livemap.Snapshot) any {
			return tree.Draw(s.Frame, s.Origin, s.Tree().Root(), cfg.TreeDepth)
		})
	}
}

func (n *node) queriesMessage(*config.Config) any {
	return n.fromSnapshot(func(s *livemap.Snapshot) any {
		return n.queries.Draw(s.Frame, draw.Zoom(s.Tree().Root()))
	})
}

// trackMessage shows where in the map the robot was at each fix. If that is known for
// none, it shows the fixes themselves round the datum.
func (n *node) trackMessage(*config.Config) any {
	fixes, frame := n.live.Track().Fixes(), n.live.Frame()
	if frame == "" && len(fixes) > 0 {
		frame = fixes[len(fixes)-1].MapFrame
	}
	placed := slices.DeleteFunc(slices.Clone(fixes), func(f *track.Fix) bool { return f.MapFrame == "" || f.MapFrame != frame })
	datum, hasDatum := n.live.Track().Datum()
	if len(placed) == 0 && len(fixes) > 0 && hasDatum {
		local := geo.NewFrame(datum)
		return n.pathOf(datumFrame, fixes, func(f *track.Fix) r3.Vec { return local.Local(f.Place()) })
	}
	return n.pathOf(cmp.Or(frame, datumFrame), placed, func(f *track.Fix) r3.Vec { return f.Position })
}

func (n *node) pathOf(frame string, fixes []*track.Fix, position func(*track.Fix) r3.Vec) *nav_msgs.Path {
	poses := make([]geometry_msgs.PoseStamped, min(len(fixes), trackPoses))
	for i := range poses {
		f := fixes[i*(len(fixes)-1)/max(1, len(poses)-1)] // The first and the last are always among them.
		poses[i] = geometry_msgs.PoseStamped{Header: std_msgs.Header{FrameId: frame, Stamp: f.Stamp}, Pose: upright(position(f))}
	}
	return &nav_msgs.Path{Header: n.headerIn(frame), Poses: poses}
}
