package node

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/bluenviron/goroslib/v2/pkg/msgs/geometry_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/sensor_msgs"
	"github.com/bluenviron/goroslib/v2/pkg/msgs/std_msgs"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/livemap/track"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/rosmsgs"
	"github.com/unis/unis/spatial"
)

// recordFix adds a fix to the track, with the robot's position if TF knows it.
func (n *node) recordFix(in *input, a arrival) error {
	if err := checkFrame("header.frame_id", a.frame); err != nil {
		return err
	}
	fix := fixOf(a.msg.(*sensor_msgs.NavSatFix))
	if robot, err := n.robotAtFix(a); err == nil {
		fix.MapFrame, fix.Position = robot.mapFrame, robot.pose.Translation
	}
	if err := n.live.Track().Add(fix); err != nil {
		return err
	}
	in.tally.accept(delivery{at: a.at}, 0)
	return nil
}

// patienceWithFix lets a fix wait only for a robot that TF knows, since many GPS set-ups
// have no TF at all.
func (n *node) patienceWithFix(a arrival) time.Duration {
	if _, err := n.robotAtFix(a); !isEarly(err) {
		return 0
	}
	return seconds(n.config.Load().TFWait)
}

// robotAtFix asks for the robot's frame rather than the antenna's, which seldom has a
// transform. Before the first cloud it uses the odometry frame that the map will take.
func (n *node) robotAtFix(a arrival) (robot robotPose, err error) {
	robot.mapFrame = n.live.Frame()
	for _, frame := range append([]string{n.config.Load().BaseFrame, a.frame}, baseFrames...) {
		if robot.mapFrame == "" {
			robot.mapFrame = n.odometryFor(frame)
		}
	}
	if robot.mapFrame == "" {
		return robot, &tf.LookupError{Cause: tf.Unconnected}
	}
	robot.pose, _, err = n.transforms.Lookup(robot.mapFrame, n.baseFrameFor(robot.mapFrame, a.frame), a.stamp)
	return robot, err
}

// nearbyFixes answers ~/nearby_fixes.
func (n *node) nearbyFixes(ctx context.Context, req *rosmsgs.NearbyFixesReq, reply *rosmsgs.NearbyFixesRes) error {
	cfg := n.config.Load()
	reply.DataAge = n.fixAge()
	choice, err := parseStrategy(req.Strategy, cfg)
	at := geo.LatLon{Lat: req.Latitude, Lon: req.Longitude}
	if err := cmp.Or(at.Validate(), checkCount("k", req.K, 0, cfg.MaxResults), checkMaxDistance(req.MaxDistance), err); err != nil {
		return err
	}
	query := track.Query{
		At:          at,
		K:           cmp.Or(int(req.K), cfg.MaxResults),
		MaxDistance: req.MaxDistance,
		Plan: func(v *pointTree, p [3]float32, q spatial.Query) spatial.Strategy {
			return choice.or(func() spatial.Strategy { return queryplan.ForNearest(n.model, v, p, q) })
		},
	}
	most := min(query.K, n.live.Track().Len())
	return n.gates.large.admit(ctx, light.unless(most > limits.LightResults), func(ctx context.Context, _ bool) error {
		reply.DataAge = n.fixAge()
		answer, err := n.live.Track().Nearby(ctx, query)
		if err != nil {
			return err
		}
		n.stats.strategies[answer.Strategy].Add(1)
		reply.Truncated, reply.Strategy = answer.More && req.K == 0, answer.Strategy.String()
		for _, match := range answer.Matches {
			reply.Fixes = append(reply.Fixes, messageOf(match.Fix))
			reply.Distances = append(reply.Distances, match.Distance)
			reply.Positions = append(reply.Positions, geometry_msgs.PointStamped{
				Header: std_msgs.Header{Stamp: match.Fix.Stamp, FrameId: match.Fix.MapFrame},
				Point:  pointOf(match.Fix.Position),
			})
		}
		return nil
	})
}

// fixAge returns the seconds since any receiver last gave a good fix.
func (n *node) fixAge() float64 {
	now, age := n.clock.now(), math.Inf(1)
	for _, in := range n.receivers {
		a := in.tally.read()
		age = min(age, a.age(now))
	}
	return age
}

func fixOf(m *sensor_msgs.NavSatFix) track.Fix {
	return track.Fix{
		Stamp: m.Header.Stamp, Frame: m.Header.FrameId,
		Status: m.Status.Status, Service: m.Status.Service,
		Latitude: m.Latitude, Longitude: m.Longitude, Altitude: m.Altitude,
		Covariance: m.PositionCovariance, CovarianceType: m.PositionCovarianceType,
	}
}

func messageOf(f *track.Fix) sensor_msgs.NavSatFix {
	return sensor_msgs.NavSatFix{
		Header:   std_msgs.Header{Stamp: f.Stamp, FrameId: f.Frame},
		Status:   sensor_msgs.NavSatStatus{Status: f.Status, Service: f.Service},
		Latitude: f.Latitude, Longitude: f.Longitude, Altitude: f.Altitude,
		PositionCovariance: f.Covariance, PositionCovarianceType: f.CovarianceType,
	}
}
