package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/nav_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/navigate"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
)

// clearance answers ~/clearance. A refusal leaves first_blocked at 0, so a client that
// forgets to read success still stops.
func (n *node) clearance(ctx context.Context, req *rosmsgs.ClearanceReq, reply *rosmsgs.ClearanceRes) error {
	reply.DataAge, reply.StaleInputs = n.freshness().report()
	robot, err := parseRobot(req)
	if err := cmp.Or(err, checkCount("the length of path.poses", len(req.Path.Poses), 1, limits.PathPoses)); err != nil {
		return err
	}
	path := &req.Path
	header := std_msgs.Header{Stamp: path.Header.Stamp, FrameId: cmp.Or(path.Header.FrameId, path.Poses[0].Header.FrameId)}
	r := reading{header, "path.header", n.gates.clearance, light.unless(len(path.Poses) > limits.LightPoses)}
	return n.read(ctx, r, func(ctx context.Context, v *view) error { return n.checkPath(ctx, v, path, robot, reply) })
}

func (n *node) checkPath(ctx context.Context, v *view, path *nav_msgs.Path, robot navigate.Robot, reply *rosmsgs.ClearanceRes) error {
	poses, err := v.posesInMap(path.Poses)
	if err != nil {
		return err
	}
	if reply.DataAge, reply.StaleInputs = v.fresh.report(); v.fresh.stale {
		return errors.New(v.fresh.explain())
	}
	if err := n.checkBandIsSeen(poses, robot); err != nil {
		return err
	}
	nearest, firstBlocked, err := navigate.Clearance(ctx, v.Snapshot, poses, robot)
	if err != nil {
		return err
	}
	reply.FirstBlocked = int32(firstBlocked)
	reply.Clearances, reply.Nearest = make([]float64, len(nearest)), make([]geometry_msgs.Point, len(nearest))
	for i, obstacle := range nearest {
		reply.Clearances[i], reply.Nearest[i] = obstacle.Distance, pointOf(v.fromMap.Apply(obstacle.Point))
	}
	return nil
}

func parseRobot(req *rosmsgs.ClearanceReq) (navigate.Robot, error) {
	robot := navigate.Robot{Radius: req.RobotRadius, MinHeight: req.MinHeight, MaxHeight: req.MaxHeight}
	if err := checkCount("the length of footprint.points", len(req.Footprint.Points), 0, limits.FootprintVertices); err != nil {
		return robot, err
	}
	for _, corner := range req.Footprint.Points {
		robot.Footprint = append(robot.Footprint, r2.Vec{X: float64(corner.X), Y: float64(corner.Y)})
	}
	return robot, robot.Check()
}

func (v *view) posesInMap(stamped []geometry_msgs.PoseStamped) ([]navigate.Pose, error) {
	poses, pathFrame := make([]navigate.Pose, len(stamped)), tf.FrameName(v.header.FrameId)
	for i, s := range stamped {
		if frame := tf.FrameName(s.Header.FrameId); frame != "" && frame != pathFrame {
			return nil, fmt.Errorf("path.poses[%d].header.frame_id is %.40q, but must be empty or the path's, %q", i, frame, pathFrame)
		}
		pose, err := requestedPose(vecOf(s.Pose.Position), quatOf(s.Pose.Orientation))
		if err != nil {
			return nil, fmt.Errorf("path.poses[%d].pose: %w", i, err)
		}
		pose = v.toMap.Mul(pose)
		poses[i] = navigate.Pose{Position: pose.Translation, Yaw: pose.Yaw()}
	}
	return poses, nil
}

// checkBandIsSeen refuses a band that no live sensor can see into. It would hold no
// points whatever stood there.
func (n *node) checkBandIsSeen(poses []navigate.Pose, robot navigate.Robot) error {
	var planes []float64
	now, staleAfter := n.clock.now(), n.config.Load().StaleAfter
	for _, in := range n.sensors {
		if a := in.tally.read(); a.age(now) <= staleAfter {
			if !a.delivery.flat {
				return nil
			}
			planes = append(planes, a.delivery.height)
		}
	}
	for i, pose := range poses {
		z := pose.Position.Z
		if !slices.ContainsFunc(planes, func(h float64) bool { return h-z >= robot.MinHeight && h-z <= robot.MaxHeight }) {
			return fmt.Errorf("every live input is a flat scan outside the band: at path.poses[%d], min_height and max_height "+
				"span z = %.3f to %.3f in the map frame, but the scans lie at z = %.3f", i, z+robot.MinHeight, z+robot.MaxHeight, planes)
		}
	}
	return nil
}
