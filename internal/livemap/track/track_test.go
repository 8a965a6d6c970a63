package track

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/geo"
	"github.com/unis/unis/spatial"
)

func add(t *testing.T, track *Track, place geo.LatLon) {
	t.Helper()
	if err := track.Add(Fix{Latitude: place.Lat, Longitude: place.Lon, Altitude: math.NaN()}); err != nil {
		t.Fatal(err)
	}
}

func TestABadFixNeverBecomesTheDatum(t *testing.T) {
	track := New(10, nil)
	for want, fix := range map[string]Fix{
		"no fix (status -1)": {Status: -1, Latitude: 50, Longitude: 8},
		"latitude must":      {Latitude: math.NaN(), Longitude: 8},
		"longitude must":     {Latitude: 50, Longitude: 181},
		"both 0":             {},
		"frame's name":       {Latitude: 50, Frame: strings.Repeat("x", 256)},
		"position":           {Latitude: 50, Position: r3.Vec{X: math.NaN()}},
	} {
		if err := track.Add(fix); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
	if _, err := track.Nearby(t.Context(), Query{K: 1}); !errors.Is(err, ErrNoDatum) {
		t.Errorf("got the error %v", err)
	}
	first := geo.LatLon{Lat: 51, Lon: 0}
	add(t, track, first)
	if datum, ok := track.Datum(); !ok || datum != first {
		t.Errorf("the datum is %v", datum)
	}
	if _, err := track.Nearby(t.Context(), Query{At: geo.LatLon{Lat: math.NaN()}, K: 1}); err == nil {
		t.Error("a query at NaN was answered")
	}
}

func TestAConfiguredDatumStays(t *testing.T) {
	configured := geo.LatLon{Lat: -10, Lon: 20}
	track := New(10, &configured)
	if answer, err := track.Nearby(t.Context(), Query{K: 1}); err != nil || len(answer.Matches) != 0 {
		t.Errorf("an empty track gave %v and the error %v", answer, err)
	}
	add(t, track, geo.LatLon{Lat: 1})
	track.Replace(&geo.LatLon{Lat: 2}, nil)
	if datum, _ := track.Datum(); datum != configured {
		t.Errorf("the datum is %v", datum)
	}
}

func TestTheOldestFixesGo(t *testing.T) {
	track := New(3, nil)
	track.first = math.MaxUint32 - 5 // The ids wrap on the way.
	for lat := range 9 {
		add(t, track, geo.LatLon{Lat: float64(lat + 1)})
	}
	earlier := track.Fixes()
	add(t, track, geo.LatLon{Lat: 10})
	answer, err := track.Nearby(t.Context(), Query{K: 9})
	if err != nil || len(answer.Matches) != 3 || answer.Matches[0].Fix.Latitude != 8 || track.Len() != 3 {
		t.Errorf("got %v and the error %v", answer, err)
	}
	if len(earlier) != 3 || earlier[0].Latitude != 7 {
		t.Errorf("an earlier list of fixes changed to %v", earlier)
	}
}

func TestAnswersAreExactAnywhereOnEarth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	// The datum is far from most of these, where float32 is coarser than the fixes' spacing.
	sites := []geo.LatLon{{Lat: 50, Lon: 6}, {Lat: -50, Lon: -174}, {Lat: 90}, {Lat: 0, Lon: 180}, {Lat: -33, Lon: -70}}
	somewhere := func() geo.LatLon {
		spread := math.Pow(10, float64(rng.IntN(8)-1))
		return geo.NewFrame(sites[rng.IntN(len(sites))]).LatLon(r3.Vec{X: spread * rng.NormFloat64(), Y: spread * rng.NormFloat64()})
	}
	track := New(500, &sites[0])
	for range 600 {
		add(t, track, somewhere())
	}
	for i := range 150 {
		strategy := spatial.Strategy(i % spatial.NumStrategies)
		q := Query{At: somewhere(), K: 1 + rng.IntN([]int{3, 40, 2000}[i%3])}
		q.Plan = func(*spatial.View[[3]float32], [3]float32, spatial.Query) spatial.Strategy { return strategy }
		var want []float64
		for _, fix := range track.Fixes() {
			want = append(want, geo.Distance(q.At, fix.Place()))
		}
		slices.Sort(want)
		if rng.IntN(2) == 0 {
			q.MaxDistance = want[rng.IntN([]int{30, 500}[rng.IntN(2)])]
			want = slices.DeleteFunc(want, func(d float64) bool { return d > q.MaxDistance })
		}

		answer, err := track.Nearby(t.Context(), q)
		var got []float64
		for _, match := range answer.Matches {
			got = append(got, match.Distance)
		}
		if err != nil || !slices.Equal(got, want[:min(q.K, len(want))]) || answer.More != (len(want) > q.K) || answer.Strategy != strategy {
			t.Fatalf("%+v: got %d matches of %d, more = %v, and the error %v", q, len(got), len(want), answer.More, err)
		}
	}
}

func TestQueriesRunWhileFixesArrive(t *testing.T) {
	track := New(50, nil)
	add(t, track, geo.LatLon{Lat: 1})
	var readers sync.WaitGroup
	for range 4 {
		readers.Go(func() {
			for range 500 {
				answer, err := track.Nearby(t.Context(), Query{K: 3})
				for i, match := range answer.Matches {
					if err != nil || math.Abs(match.Fix.Latitude-answer.Matches[0].Fix.Latitude-float64(i)/100) > 1e-9 {
						t.Errorf("the matches are not three fixes in a row; the error is %v", err)
					}
				}
			}
		})
	}
	for i := range 2000 {
		add(t, track, geo.LatLon{Lat: 1 + float64(i+1)/100})
	}
	readers.Wait()
}

func TestAQueryEndsWithItsContext(t *testing.T) {
	track := New(10, nil)
	add(t, track, geo.LatLon{Lat: 1})
	ended, end := context.WithCancel(t.Context())
	end()
	if _, err := track.Nearby(ended, Query{K: 1}); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}
