package queryplan

import (
	"math/rand/v2"
	"slices"

	"github.com/unis/unis/spatial"
)

// caution is the share of its time by which a strategy must beat the one that is best
// overall. Smaller gains seldom carry over to another map, and changing strategy between
// queries costs the processor what it had learned of their branches.
const caution = 0.05

// A robot may send one kind of request all day, so being much slower on one kind is worse
// than a little slower on many. A lag beyond toleratedLag counts aversion times over.
const toleratedLag, aversion = 0.1, 10

// loss is what training holds against a strategy for one query.
func (t *timing) loss(c choice) float32 {
	return t.weight*(t.times[c]-t.best()) + aversion*max(0, t.lag[c]-toleratedLag)
}

// study holds the timings, split three ways. Forests learn from the first part, their
// depth is chosen on the second, and the third is seen only by the report.
type study struct {
	training, validation, test []timing
	overhead                   overhead
	rng                        *rand.Rand
}

// newStudy keeps each run in one part, since the queries of a run share their noise.
func newStudy(runs [][]timing, o overhead, rng *rand.Rand) *study {
	s := &study{overhead: o, rng: rng}
	rng.Shuffle(len(runs), func(i, j int) { runs[i], runs[j] = runs[j], runs[i] })
	held := len(runs) / splitPeriod
	s.validation = slices.Concat(runs[:held]...)
	s.test = slices.Concat(runs[held : 2*held]...)
	s.training = slices.Concat(runs[2*held:]...)
	return s
}

// fit grows the place forest, and then the request forest, for which asking the path
// forest is a fifth choice whose loss includes the time of asking.
func (s *study) fit() *Model {
	var f forests
	f.Place = s.bestForest(allFeatures, spatial.NumStrategies, s.examples(nil), s.alone)
	f.Request = s.bestForest(requestFeatures, numChoices, s.examples(&f.Place), func(request forest) planner {
		return s.planner(&forests{Request: request, Place: f.Place})
	})
	return newModel(f, false)
}

func (s *study) report(trained *Model) Report {
	withoutPath := s.bestForest(requestFeatures, spatial.NumStrategies, s.examples(nil), s.alone)
	r := Report{
		Training: len(s.training), Validation: len(s.validation), Test: len(s.test),
		Trained:     score(s.test, s.planner(&trained.forests)),
		WithoutPath: score(s.test, s.alone(withoutPath)),
		Embedded:    score(s.test, s.planner(&Default().forests)),
	}
	for fixed := range r.Fixed {
		r.Fixed[fixed] = score(s.test, func(*features) (choice, float32) { return choice(fixed), 0 })
	}
	return r
}

// examples returns what each choice loses on each training query. The loss of lookCloser
// is that of the given place forest, if there is one.
func (s *study) examples(place *forest) []example {
	examples, usual := make([]example, len(s.training)), s.bestFixed()
	for i := range s.training {
		t, e := &s.training[i], &examples[i]
		e.features = t.features
		for c, elapsed := range t.times {
			if e.losses[c] = t.loss(choice(c)); choice(c) != usual {
				e.losses[c] += t.weight * caution * elapsed
			}
		}
		if place != nil {
			looking := s.overhead.of(&t.features, true) - s.overhead.of(&t.features, false)
			e.losses[lookCloser] = e.losses[place.vote(&t.features)] + t.weight*max(looking, 0)
		}
	}
	return examples
}

// bestFixed returns the strategy that is fastest over all the training queries.
func (s *study) bestFixed() choice {
	var totals [spatial.NumStrategies]float64
	for i := range s.training {
		for c, elapsed := range s.training[i].times {
			totals[c] += float64(s.training[i].weight * elapsed)
		}
	}
	return choice(slices.Index(totals[:], slices.Min(totals[:])))
}

// bestForest grows forests of several depths, and returns the one that loses least on
// the validation queries when it is used as inUse says.
func (s *study) bestForest(features, choices int, examples []example, inUse func(forest) planner) (best forest) {
	var lowest float64
	for depth := treeDepth; depth > 1; depth-- {
		f := grower{rng: s.rng, features: features, choices: choices, depth: depth}.forest(examples)
		var lost float64
		choose := inUse(f)
		for i := range s.validation {
			t := &s.validation[i]
			c, planning := choose(&t.features)
			lost += float64(t.loss(c) + t.weight*planning)
		}
		if depth == treeDepth || lost < lowest {
			best, lowest = f, lost
		}
	}
	return best
}

// planner chooses a strategy, and says how many nanoseconds choosing takes.
type planner func(*features) (choice, float32)

// alone is a forest that is asked about every query. It is charged only the time of a
// look-up, so that its score shows what its features are worth.
func (s *study) alone(f forest) planner {
	return func(x *features) (choice, float32) { return f.vote(x), s.overhead.of(x, false) }
}

func (s *study) planner(f *forests) planner {
	plans := map[features]plan{}
	return func(x *features) (choice, float32) {
		p, known := plans[*x]
		if !known {
			p = f.plan(*x)
			plans[*x] = p
		}
		return p[x[featureRemoteness]], s.overhead.of(x, !p.settled())
	}
}
