package queryplan

import (
	"bytes"
	_ "embed" // for the default model
	"sync"

	"github.com/unis/unis/spatial"
)

// Model is a trained selector. The zero value always chooses [spatial.DFSBox].
type Model struct {
	forests
	version1 bool
	// plans holds the forests' votes on every possible request, so that a prediction walks no tree.
	plans [numRequests]plan
	// looks says which plans are not settled.
	looks [numRequests]bool
}

// forests is what a model file stores. The first sees only the request, and may pass a query
// on to the second, which also sees where the query lies.
type forests struct{ Request, Place forest }

// plan is the choice for one request at each level of remoteness.
type plan [numLevels]choice

func always(c choice) plan { return plan{c, c, c, c, c, c, c, c} }

func (p *plan) at(remoteness float32) spatial.Strategy {
	return spatial.Strategy(p[levelOf(remoteness)%numLevels])
}

// settled reports whether the plan names one strategy, wherever the query lies.
func (p *plan) settled() bool {
	return p[0] != lookCloser && *p == always(p[0])
}

func newModel(f forests, version1 bool) *Model {
	m := &Model{forests: f, version1: version1}
	for r := range request(numRequests) {
		var x features
		if x.unpack(r); version1 {
			m.plans[r] = planVersion1(&f, &x)
		} else {
			m.plans[r] = f.plan(x)
		}
		m.looks[r] = !m.plans[r].settled()
	}
	return m
}

// plan returns the forests' votes on the request that x describes.
func (f *forests) plan(x features) (p plan) {
	if c := f.Request.vote(&x); c != lookCloser {
		return always(c)
	}
	for level := range p {
		x[featureRemoteness] = uint8(level)
		p[level] = f.Place.vote(&x)
	}
	return p
}

//go:embed default.model
var embedded []byte

var defaultModel = sync.OnceValue(func() *Model {
	m, err := Read(bytes.NewReader(embedded))
	if err != nil {
		panic("queryplan: the embedded model: " + err.Error())
	}
	return m
})

// Default returns the model that is embedded in this package.
func Default() *Model { return defaultModel() }

// ForNearest returns the strategy that the model expects to be fastest for v.Nearest.
func ForNearest[P spatial.Point](m *Model, v *spatial.View[P], at P, q spatial.Query) spatial.Strategy {
	return choose(m, nearest, v, &at, &q)
}

// Nearest is v.Nearest by the strategy of [ForNearest], which it also returns. It is a little
// quicker than the two calls.
func Nearest[P spatial.Point](
	m *Model, v *spatial.View[P], dst []spatial.Neighbor[P], at P, q spatial.Query,
) ([]spatial.Neighbor[P], spatial.Strategy) {
	r := requestOf(nearest, len(at), v.Len(), &q) % numRequests
	p := &m.plans[r]
	q.Strategy = spatial.Strategy(p[0])
	if m.looks[r] {
		if !m.version1 {
			return v.NearestOr(dst, at, q, p.at)
		}
		q.Strategy = spatial.Strategy(chooseVersion1(m, r, v, &at, q.Radius))
	}
	return v.Nearest(dst, at, q), q.Strategy
}

// ForWithin returns the strategy that the model expects to be fastest for v.Within.
func ForWithin[P spatial.Point](m *Model, v *spatial.View[P], at P, q spatial.Query) spatial.Strategy {
	k := within
	if q.Unsorted {
		k = withinUnsorted
	}
	return choose(m, k, v, &at, &q)
}

// ForBatch returns the one strategy that the model expects to be fastest for
// v.NearestBatch. It looks at no more than a few of the queries, however many there are.
func ForBatch[P spatial.Point](m *Model, v *spatial.View[P], at []P, q spatial.Query) spatial.Strategy {
	const mostSamples = 9
	var votes [spatial.NumStrategies]int
	var best spatial.Strategy
	samples := min(len(at), mostSamples)
	for i := range samples {
		s := choose(m, batch, v, &at[i*len(at)/samples], &q)
		if votes[s]++; votes[s] > votes[best] {
			best = s
		}
	}
	return best
}

// choose looks at the tree only if the answer depends on where the query lies.
func choose[P spatial.Point](m *Model, k kind, v *spatial.View[P], at *P, q *spatial.Query) spatial.Strategy {
	r := requestOf(k, len(*at), v.Len(), q) % numRequests
	p := &m.plans[r]
	if !m.looks[r] {
		return spatial.Strategy(p[0])
	}
	if m.version1 {
		return spatial.Strategy(chooseVersion1(m, r, v, at, q.Radius))
	}
	return p.at(v.Remoteness(*at))
}
