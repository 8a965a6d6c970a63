package queryplan

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/unis/unis/spatial"
)

type times = [spatial.NumStrategies]float32

// studyOf makes up timings, so that what the forests should learn is known. Each query
// has a k feature from 1 to 10 and any level of remoteness.
func studyOf(lookOverhead float32, took func(k, distance uint8, rng *rand.Rand) times) *study {
	rng := rand.New(rand.NewPCG(5, 6))
	runs := make([][]timing, 150)
	for r := range runs {
		k := uint8(1 + r%10)
		for range runLength {
			distance := uint8(rng.IntN(numLevels))
			runs[r] = append(runs[r], timing{features: features{featureK: k, featureRemoteness: distance}, times: took(k, distance, rng), weight: 1e-3})
		}
	}
	return newStudy(runs, overhead{request: 1, near: lookOverhead, away: lookOverhead}, rng)
}

// byDistance favours bfs-box for far queries: by little at a small k and by much at a large one.
func byDistance(k, distance uint8, _ *rand.Rand) times {
	gap := float32(10)
	if k > 5 {
		gap = 400
	}
	if distance >= numLevels/2 {
		return times{1000 + gap, 5000, 1000, 5000}
	}
	return times{1000, 5000, 1000 + 2*gap, 5000}
}

func TestRemotenessIsAskedForOnlyWhereItPays(t *testing.T) {
	s := studyOf(50, byDistance)
	plan := s.planner(&s.fit().forests)
	for _, c := range []struct {
		k, distance uint8
		want        spatial.Strategy
		overhead    float32
	}{{2, 0, spatial.DFSBox, 1}, {2, 6, spatial.DFSBox, 1}, {8, 0, spatial.DFSBox, 50}, {8, 6, spatial.BFSBox, 50}} {
		if got, overhead := plan(&features{featureK: c.k, featureRemoteness: c.distance}); got != choice(c.want) || overhead != c.overhead {
			t.Errorf("%+v: got choice %d for %v ns", c, got, overhead)
		}
	}
}

func TestRemotenessShowsInTheReport(t *testing.T) {
	s := studyOf(1, func(_, distance uint8, rng *rand.Rand) times { return byDistance(8, distance, rng) })
	r := s.report(s.fit())
	if r.Trained.MicroPrecision < 0.98 || r.WithoutPath.MicroPrecision > 0.6 {
		t.Errorf("precision is %v with the path and %v without", r.Trained.MicroPrecision, r.WithoutPath.MicroPrecision)
	}
	if r.Training != 8*r.Test || r.Validation != r.Test {
		t.Errorf("the split is %d, %d and %d", r.Training, r.Validation, r.Test)
	}
}

func TestASmallGainDoesNotUnseatTheUsualStrategy(t *testing.T) {
	s := studyOf(50, func(k, _ uint8, _ *rand.Rand) times {
		dfs := [...]float32{700, 970, 1500}[min(k-1, 2)]
		return times{dfs, 5000, 1000, 5000}
	})
	plan := s.planner(&s.fit().forests)
	for k, want := range map[uint8]spatial.Strategy{1: spatial.DFSBox, 2: spatial.BFSBox, 3: spatial.BFSBox} {
		if got, _ := plan(&features{featureK: k}); got != choice(want) {
			t.Errorf("at k feature %d, got choice %d, want %v", k, got, want)
		}
	}
}

func TestTimeLostCountsAndNotTheNumberOfWins(t *testing.T) {
	s := studyOf(50, func(_, _ uint8, rng *rand.Rand) times {
		if rng.IntN(10) == 0 {
			return times{3000, 1000, 5000, 5000}
		}
		return times{1000, 1010, 5000, 5000}
	})
	if got, _ := s.planner(&s.fit().forests)(&features{featureK: 3}); got != choice(spatial.DFSBall) {
		t.Errorf("got choice %d, which wins often but loses more time", got)
	}
}

func TestALookThatAvertsALargeLagIsTakenThoughItLosesOnAverage(t *testing.T) {
	s := studyOf(80, func(_, distance uint8, _ *rand.Rand) times {
		if distance == numLevels-1 {
			return times{1500, 5000, 1000, 5000}
		}
		return times{1000, 5000, 1500, 5000}
	})
	far := &features{featureK: 1, featureRemoteness: numLevels - 1}
	if got, _ := s.planner(&s.fit().forests)(far); got != choice(spatial.DFSBox) {
		t.Fatalf("with no lag, got choice %d", got)
	}
	for _, part := range [][]timing{s.training, s.validation} {
		for i := range part {
			for c, elapsed := range part[i].times {
				part[i].lag[c] = elapsed/1000 - 1
			}
		}
	}
	if got, _ := s.planner(&s.fit().forests)(far); got != choice(spatial.BFSBox) {
		t.Errorf("got choice %d, which takes half as long again", got)
	}
}

func TestScore(t *testing.T) {
	timings := []timing{
		{features: features{0}, times: times{100, 200, 300, 400}, weight: 1},
		{features: features{0}, times: times{200, 100, 300, 400}, weight: 1},
		{features: features{2}, times: times{200, 300, 100, 400}, weight: 2},
	}
	got := score(timings, func(x *features) (choice, float32) { return choice(x[0]), 10 })
	want := Score{Slowdown: (110 + 210 + 220) / 400.0, MeanReciprocalRank: 2.5 / 3, MacroPrecision: 0.75, MicroPrecision: 2.0 / 3}
	if math.Abs(got.Slowdown-want.Slowdown)+math.Abs(got.MeanReciprocalRank-want.MeanReciprocalRank)+
		math.Abs(got.MacroPrecision-want.MacroPrecision)+math.Abs(got.MicroPrecision-want.MicroPrecision) > 1e-9 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestReportEndsWithItsVerdict(t *testing.T) {
	for slowdown, want := range map[float64]string{
		1.1: "The new model beats", 1.1999: "The new model ties", 1.21: "The new model ties", 1.3: "The new model loses",
	} {
		text := Report{Trained: Score{Slowdown: slowdown}, Embedded: Score{Slowdown: 1.2}}.String()
		if last := text[strings.LastIndex(text, "\n")+1:]; !strings.HasPrefix(last, want) {
			t.Errorf("got %q, want %q", last, want)
		}
	}
}

func TestReportComparesWithTheBestFixedStrategy(t *testing.T) {
	r := Report{Trained: Score{Slowdown: 1.2}, Fixed: [...]Score{{Slowdown: 1.3}, {Slowdown: 2}, {Slowdown: 1.1}, {Slowdown: 3}}}
	if want := "loses to the best fixed strategy, bfs-box: its searches take 109.1%"; !strings.Contains(r.String(), want) {
		t.Errorf("got %q, want %q", r, want)
	}
}

func TestOnlyCloseRivalsAreTimedAgain(t *testing.T) {
	var q timing
	for s, elapsed := range (times{100, 140, 250, 1000}) {
		q.record(spatial.Strategy(s), elapsed)
	}
	q.record(spatial.DFSBox, 9000) // an interruption, which must not count
	for repeat, want := range []int{4, 4, 2, 2} {
		got := 0
		for s := range spatial.Strategy(spatial.NumStrategies) {
			if q.worthRepeating(s, repeat) {
				got++
			}
		}
		if got != want {
			t.Errorf("repeat %d times %d strategies, want %d", repeat, got, want)
		}
	}
}

func TestTrainOnRealTimings(t *testing.T) {
	maps := []Map{
		MapOf(randomTree[[2]float32](t, 3000, 0, 1)), MapOf(randomTree[[4]float32](t, 3000, 0, 1)),
		MapOf(randomTree[[3]float32](t, 1, 0, 1)), MapOf(randomTree[[3]float32](t, 200, 0, 0)),
	}
	for _, budget := range []time.Duration{1, 200 * time.Millisecond} {
		var progress []float64
		m, r, err := Train(t.Context(), maps, Options{Budget: budget, Progress: func(done float64) { progress = append(progress, done) }})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.IsSorted(progress) || progress[len(progress)-1] != 1 || len(progress) <= len(maps) {
			t.Errorf("progress went %v", progress)
		}
		if r.Test == 0 || !(r.Trained.Slowdown >= 1) || !(r.Trained.MeanReciprocalRank >= 0.249) {
			t.Errorf("the report is\n%v", r)
		}
		if !m.Request.uses(requestFeatures, numChoices) || !m.Place.uses(allFeatures, lookCloser) {
			t.Error("the model could not be loaded again")
		}
	}
}

func TestTrainRefusesBadInput(t *testing.T) {
	good := MapOf(randomTree[[3]float32](t, 100, 0, 1))
	for want, maps := range map[string][]Map{
		"no map": nil, "map 2 of 2 has no points": {good, MapOf(new(spatial.View[[2]float32]))}, "map 1 of 1": {{}}, "negative": {good},
	} {
		if _, _, err := Train(t.Context(), maps, Options{Budget: -1}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTrainStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := Options{Budget: time.Hour, Progress: func(float64) { cancel() }}
	if _, _, err := Train(ctx, []Map{MapOf(randomTree[[3]float32](t, 100, 0, 1))}, options); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
