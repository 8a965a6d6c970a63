package publish

import (
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/internal/cloud"
	"github.com/unis/unis/internal/draw"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/mapper"
	"github.com/unis/unis/internal/service"
)

func headerOf(s *mapper.Snapshot) std_msgs.Header {
	return std_msgs.Header{FrameId: s.Frame, Stamp: s.Now.ROS}
}

func mapRevision(s *mapper.Snapshot) any { return s.Stats.Version }

// onceFramed makes a topic say nothing while the map has no frame.
func onceFramed(build func(*mapper.Snapshot) any) func(*mapper.Snapshot) any {
	return func(s *mapper.Snapshot) any {
		if s.Frame == "" {
			return nil
		}
		return build(s)
	}
}

func mapMessage(s *mapper.Snapshot) any { return thinned(s, func(uint32) bool { return true }) }

// floorMessage has those of the points in ~/map that are floor.
func floorMessage(s *mapper.Snapshot) any { return thinned(s, livemap.IsFloor) }

// thinned thins the map by taking points at even steps in the tree's order, which
// spreads them evenly in space.
func thinned(s *mapper.Snapshot, wanted func(id uint32) bool) any {
	total := s.Tree().Len()
	shown := min(total, s.Config.MapMaxPoints)
	packer := cloud.NewPacker(headerOf(s), cloud.Layout{}, shown)
	credit := 0
	for item := range s.Tree().All() {
		if credit += shown; credit >= total {
			if credit -= total; wanted(item.ID) {
				packer.Add(s.World(item.Point), 0)
			}
		}
	}
	return packer.Cloud()
}

func treeDrawer() func(*mapper.Snapshot) any {
	var tree draw.Tree
	return func(s *mapper.Snapshot) any { return tree.Draw(s.Frame, s.Origin, s.Tree().Root(), s.Config.TreeDepth) }
}

func queryDrawer(queries *draw.Queries) func(*mapper.Snapshot) any {
	return func(s *mapper.Snapshot) any { return queries.Draw(s.MapFrame, draw.Zoom(s.Tree().Root())) }
}

func pathDrawer(requests *service.Activity) func(*mapper.Snapshot) any {
	return func(s *mapper.Snapshot) any {
		return requests.LastPath.Load().Draw(s.MapFrame, draw.Zoom(s.Tree().Root()))
	}
}
