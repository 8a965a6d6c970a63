package service

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/config"
	"github.com/unis/unis/internal/limits"
	"github.com/unis/unis/internal/tf"
	"github.com/unis/unis/rosmsgs"
	"github.com/unis/unis/spatial"
)

func checkCount[N uint32 | int](field string, value N, lo, hi int) error {
	if int64(value) < int64(lo) || int64(value) > int64(hi) {
		return fmt.Errorf("%s is %d, but must be from %d to %d", field, value, lo, hi)
	}
	return nil
}

// inBounds is false for NaN.
func inBounds(p r3.Vec) bool {
	return max(math.Abs(p.X), math.Abs(p.Y), math.Abs(p.Z)) <= limits.Coordinate
}

func checkPoint(field string, p r3.Vec) error {
	if !inBounds(p) {
		return fmt.Errorf("%s is (%g, %g, %g), but each coordinate must be finite and from %g to %g",
			field, p.X, p.Y, p.Z, -limits.Coordinate, limits.Coordinate)
	}
	return nil
}

// requestedPose checks a pose in a request. A rotation left at zero, as ROS 1 leaves
// it, means none.
func requestedPose(translation r3.Vec, rotation quat.Number) (tf.Transform, error) {
	if rotation == (quat.Number{}) {
		rotation.Real = 1
	}
	return tf.New(translation, rotation)
}

func checkMaxDistance(d float64) error {
	if !(d >= 0) {
		return fmt.Errorf("max_distance is %g, but must be 0 (no limit) or more", d)
	}
	return nil
}

func checkRadius(r float64) error {
	if !(r >= 0) || math.IsInf(r, 1) {
		return fmt.Errorf("radius is %g, but must be finite and 0 or more", r)
	}
	return nil
}

// beyondAll is a length that no two points are apart, and that float32 can still square.
const beyondAll = 100 * limits.Coordinate

// treeRadius converts a limit on distance. To the tree, 0 would mean no limit.
func treeRadius(r float64) float32 {
	return max(float32(min(r, beyondAll)), math.SmallestNonzeroFloat32)
}

func parseBand(b rosmsgs.Band) (spatial.Band, error) {
	if !(b.MinHeight <= b.MaxHeight) {
		return spatial.Band{}, fmt.Errorf("band.min_height is %g and band.max_height is %g, "+
			"but both must be numbers and the first at most the second", b.MinHeight, b.MaxHeight)
	}
	clamp := func(h float64) float32 { return float32(min(max(h, -beyondAll), beyondAll)) }
	return spatial.Band{Min: clamp(b.MinHeight), Max: clamp(b.MaxHeight), Planar: b.Planar}, nil
}

// strategyChoice is a strategy, or the wish that the selector pick one.
type strategyChoice struct {
	auto  bool
	fixed spatial.Strategy
}

// or returns the strategy to run, and asks predict only if the choice was left open.
func (c strategyChoice) or(predict func() spatial.Strategy) spatial.Strategy {
	if c.auto {
		return predict()
	}
	return c.fixed
}

func parseStrategy(name string, cfg *config.Config) (strategyChoice, error) {
	if name = cmp.Or(name, cfg.Strategy); name == config.Auto {
		return strategyChoice{auto: true}, nil
	}
	fixed, err := spatial.ParseStrategy(name)
	if err != nil {
		return strategyChoice{}, fmt.Errorf("strategy is %.40q, but must be empty or one of %s",
			name, strings.Join(config.StrategyNames(), ", "))
	}
	return strategyChoice{fixed: fixed}, nil
}

// search is a valid request to search the map, less its place.
type search struct {
	spatial.Query
	choice strategyChoice
	within bool // It is a radius search, and K is its cap.
}

func parseNearest(cfg *config.Config, k uint32, maxDistance float64, band rosmsgs.Band, strategy string) (search, error) {
	s, err := parseOptions(cfg, band, strategy)
	if s.K = int(k); maxDistance > 0 {
		s.Radius = treeRadius(maxDistance)
	}
	return s, cmp.Or(checkCount("k", k, 1, cfg.MaxResults), checkMaxDistance(maxDistance), err)
}

// parseWithin lowers a cap that is above the node's, since the reply says if it was reached.
func parseWithin(cfg *config.Config, req *rosmsgs.RadiusReq) (search, error) {
	s, err := parseOptions(cfg, req.Band, req.Strategy)
	s.within, s.Radius = true, treeRadius(req.Radius)
	s.K = cmp.Or(int(min(req.MaxResults, uint32(cfg.MaxResults))), cfg.MaxResults)
	return s, cmp.Or(checkRadius(req.Radius), err)
}

func parseOptions(cfg *config.Config, band rosmsgs.Band, strategy string) (s search, err error) {
	if s.Band, err = parseBand(band); err != nil {
		return s, err
	}
	s.choice, err = parseStrategy(strategy, cfg)
	return s, err
}
