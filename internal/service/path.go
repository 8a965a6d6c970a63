package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/unis/unis/internal/draw"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap"
	"github.com/unis/unis/internal/livemap/navigate"
	"github.com/unis/unis/internal/rosgeom"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
)

// checkPath answers ~/check_path. A refusal leaves first_blocked and first_unknown at 0, so
// a client that forgets to read success still stops.
func (s *Server) checkPath(ctx context.Context, req *rosmsgs.CheckPathReq, reply *rosmsgs.CheckPathRes) error {
	return s.judgePath(ctx, req, reply, true)
}

// clearance answers ~/clearance, which is ~/check_path without the free space.
func (s *Server) clearance(ctx context.Context, req *rosmsgs.ClearanceReq, reply *rosmsgs.ClearanceRes) error {
	var full rosmsgs.CheckPathRes
	err := s.judgePath(ctx, (*rosmsgs.CheckPathReq)(req), &full, false)
	reply.Clearances, reply.Nearest, reply.FirstBlocked = full.Clearances, full.Nearest, full.FirstBlocked
	reply.DataAge, reply.StaleInputs = full.DataAge, full.StaleInputs
	return err
}

func (s *Server) judgePath(ctx context.Context, req *rosmsgs.CheckPathReq, reply *rosmsgs.CheckPathRes, withUnknown bool) error {
	robot, err := parseRobot(req)
	if err := cmp.Or(err, checkCount("the length of path.poses", len(req.Path.Poses), 1, limits.PathPoses)); err != nil {
		return err
	}
	path := &req.Path
	header := std_msgs.Header{Stamp: path.Header.Stamp, FrameId: cmp.Or(path.Header.FrameId, path.Poses[0].Header.FrameId)}
	r := reading{header, "path.header", s.semaphores.clearance, len(path.Poses) > limits.LightPoses}
	return s.read(ctx, r, func(ctx context.Context, v *view) error {
		poses, err := v.posesInMap(path.Poses)
		if err != nil {
			return err
		}
		drawn := draw.Path{MapFrame: v.MapFrame, Poses: poses, Robot: robot}
		if err = v.checkIsSeen(poses, robot, reply); err != nil {
			drawn.Refusal = err.Error()
		} else if err := v.answerPath(ctx, poses, robot, reply, withUnknown); err != nil {
			return err
		}
		drawn.FirstBlocked, drawn.FirstUnknown = int(reply.FirstBlocked), int(reply.FirstUnknown)
		s.Activity.LastPath.Store(&drawn)
		return err
	})
}

func (v *view) answerPath(
	ctx context.Context, poses []navigate.Pose, robot navigate.Robot, reply *rosmsgs.CheckPathRes, withUnknown bool,
) error {
	nearest, firstBlocked, err := navigate.Clearance(ctx, v.Snapshot.Snapshot, poses, robot)
	firstUnknown := -1
	if err == nil && withUnknown {
		firstUnknown, err = navigate.FirstUnknown(ctx, v.Snapshot.Snapshot, poses, robot, v.standing())
	}
	if err != nil {
		return err
	}
	reply.FirstBlocked, reply.FirstUnknown = int32(firstBlocked), int32(firstUnknown)
	reply.Clearances, reply.Nearest = make([]float64, len(nearest)), make([]geometry_msgs.Point, len(nearest))
	for i, obstacle := range nearest {
		reply.Clearances[i], reply.Nearest[i] = obstacle.Distance, rosgeom.Point(v.fromMap.Apply(obstacle.Point))
	}
	return nil
}

// standing returns where the robot was at the newest scan, or nil if that is unknown.
func (v *view) standing() *navigate.Pose {
	if v.Robot == nil {
		return nil
	}
	return &navigate.Pose{Position: v.Robot.Pose.Translation, Yaw: v.Robot.Pose.Yaw()}
}

func parseRobot(req *rosmsgs.CheckPathReq) (navigate.Robot, error) {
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
		pose, err := requestedPose(rosgeom.Vec(s.Pose.Position), rosgeom.Quat(s.Pose.Orientation))
		if err != nil {
			return nil, fmt.Errorf("path.poses[%d].pose: %w", i, err)
		}
		pose = v.toMap.Mul(pose)
		poses[i] = navigate.Pose{Position: pose.Translation, Yaw: pose.Yaw()}
	}
	return poses, nil
}

// checkIsSeen refuses a stale map, and a path along which no live sensor can see the robot's band.
func (v *view) checkIsSeen(poses []navigate.Pose, robot navigate.Robot, reply *rosmsgs.CheckPathRes) error {
	fresh := v.Freshness()
	if reply.DataAge, reply.StaleInputs = fresh.Age, fresh.StaleInputs; fresh.Stale {
		return errors.New(fresh.Explain())
	}
	coverage := v.Coverage()
	for i, pose := range poses {
		if err := coverage.Check(pose.Position, livemap.Interval{Min: robot.MinHeight, Max: robot.MaxHeight}); err != nil {
			return fmt.Errorf("path.poses[%d]: %w", i, err)
		}
	}
	return nil
}
