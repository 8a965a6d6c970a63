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
	"github.com/unis/unis/internal/node/config"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
)

// lightPoses is the longest path that passes no gate. A local planner's are shorter.
const lightPoses = 256

// clearance answers ~/clearance. A refusal leaves first_blocked at 0, so a client that
// forgets to read success still stops.
func (n *node) clearance(ctx context.Context, req *rosmsgs.ClearanceReq, reply *rosmsgs.ClearanceRes) error {
	reply.DataAge, reply.StaleInputs = n.freshness(n.config.Load()).report()
	robot, err := parseRobot(req)
	if err := cmp.Or(err, checkCount("the length of path.poses", len(req.Path.Poses), 1, limits.PathPoses)); err != nil {
		return err
	}
	return n.gates.clearance.passIf(ctx, len(req.Path.Poses) > lightPoses, func(ctx context.Context) error {
		return n.checkPath(ctx, &req.Path, robot, reply)
	})
}

func (n *node) checkPath(ctx context.Context, path *nav_msgs.Path, robot navigate.Robot, reply *rosmsgs.ClearanceRes) error {
	cfg := n.config.Load()
	before := n.freshness(cfg)
	header := std_msgs.Header{Stamp: path.Header.Stamp, FrameId: cmp.Or(path.Header.FrameId, path.Poses[0].Header.FrameId)}
	v, err := n.look(ctx, "path.header", header)
	if err != nil {
		return err
	}
	defer v.Release()
	poses, err := v.posesInMap(path.Poses)
	if err != nil {
		return err
	}
	nearest, firstBlocked, err := navigate.Clearance(ctx, v.Snapshot, poses, robot)
	if err != nil {
		return err
	}
	// The map must be fresh on both sides of the snapshot: a first scan or a reset may fall between.
	for _, fresh := range []freshness{before, n.freshness(cfg)} {
		if reply.DataAge, reply.StaleInputs = fresh.report(); fresh.stale {
			return errors.New(fresh.explain())
		}
	}
	if err := n.checkBandIsSeen(cfg, poses, robot); err != nil {
		return err
	}
	reply.FirstBlocked = int32(firstBlocked)
	for _, obstacle := range nearest {
		reply.Clearances = append(reply.Clearances, obstacle.Distance)
		reply.Nearest = append(reply.Nearest, pointOf(v.fromMap.Apply(obstacle.Point)))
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
	return robot, nil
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
func (n *node) checkBandIsSeen(cfg *config.Config, poses []navigate.Pose, robot navigate.Robot) error {
	var planes []float64
	now := n.clock.now()
	for _, in := range n.sensors {
		if a := in.tally.read(); a.age(now) <= cfg.StaleAfter {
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
