package node

import (
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/unis/unis/rosmsgs"
)

var (
	oddNumbers = []float64{1, 2, 0.3, -1, 1e-300, 1e-45, 1e8, -1e9, 1e30, 1e300, math.Inf(1), math.Inf(-1), math.NaN()}
	oddCounts  = []uint64{1, 2, 3, 12, 1000, 1 << 31, math.MaxUint32}
	oddTexts   = []string{"odom", "/laser", "/", "x", "auto", "bfs-ball", "%s\x00\xff", strings.Repeat("é", 300)}
)

func pick[T any](rng *rand.Rand, from []T) T { return from[rng.IntN(len(from))] }

// spoil gives about one field in eight an odd value, so that most requests get past
// the first check.
func spoil(rng *rand.Rand, v reflect.Value) {
	switch {
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			spoil(rng, v.Field(i))
		}
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Struct:
		for i := range v.Len() {
			spoil(rng, v.Index(i))
		}
	case !v.CanSet() || rng.IntN(8) > 0:
	case v.CanFloat():
		v.SetFloat(pick(rng, oddNumbers))
	case v.CanUint():
		v.SetUint(pick(rng, oddCounts))
	case v.Kind() == reflect.String:
		v.SetString(pick(rng, oddTexts))
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	}
}

func TestNonsenseIsAnsweredOrRefusedButNeverPanics(t *testing.T) {
	r, rng := startRobot(t, params{"tf_wait": 0}), rand.New(rand.NewPCG(8, 8))
	r.feed("points", r.cloud("laser", scatter(1, 300, 5)...))
	r.feed("fix", r.fix(50, 7))
	for _, c := range []struct {
		service string
		request func() any
	}{
		{"knn", func() any { return &rosmsgs.KnnReq{K: 3} }},
		{"radius", func() any { return &rosmsgs.RadiusReq{Radius: 2} }},
		{"batch_search", func() any { return &rosmsgs.BatchSearchReq{Queries: *r.cloud("laser", scatter(2, 4, 5)...), K: 2} }},
		{"nearby_fixes", func() any { return &rosmsgs.NearbyFixesReq{Latitude: 50} }},
		{"clearance", func() any { return ahead(0, 0, 1) }},
		{"check_path", func() any { return (*rosmsgs.CheckPathReq)(ahead(0, 0, 1)) }},
		{"simplify", func() any { return &rosmsgs.SimplifyReq{K: 2} }},
		{"clear_box", func() any { return &rosmsgs.ClearBoxReq{} }},
	} {
		answered := 0
		for range 1000 {
			request := c.request()
			spoil(rng, reflect.ValueOf(request).Elem())
			success, message := outcome(r.conn.Call("~/"+c.service, request))
			if strings.Contains(message, "abandoned") {
				t.Fatalf("%s %+v: %s", c.service, request, message)
			}
			if success != (message == "") || strings.Contains(message, "internal error") || len(message) > 1000 {
				t.Fatalf("%s %+v: %t, %q", c.service, request, success, message)
			}
			if success {
				answered++
			}
		}
		if answered == 0 || answered == 1000 {
			t.Errorf("%s answered %d requests in 1000, so the test shows little", c.service, answered)
		}
	}
}
