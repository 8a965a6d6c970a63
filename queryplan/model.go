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
}

// forests is what a model file stores. The first sees only the request, and may pass a query
// on to the second, which also sees where the query lies.
type forests struct{ Request, Place forest }

// plan is the choice for one request at each level of remoteness.
type plan [numLevels]choice

func always(c choice) plan { return plan{c, c, c, c, c, c, c, c} }

// settled reports whether the plan names one strategy, wherever the query lies.
func (p *plan) settled() bool {
	// As bytes, the levels compare in one instruction.
	all := uint64(p[0]) | uint64(p[1])<<8 | uint64(p[2])<<16 | uint64(p[3])<<24 |
		uint64(p[4])<<32 | uint64(p[5])<<40 | uint64(p[6])<<48 | uint64(p[7])<<56
	return all == uint64(p[0])*0x0101010101010101 && p[0] != lookCloser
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
	switch p := &m.plans[r]; {
	case p.settled():
		return spatial.Strategy(p[0])
	case m.version1:
		return spatial.Strategy(chooseVersion1(m, r, v, at, q.Radius))
	default:
		return spatial.Strategy(p[levelOf(v.Remoteness(*at))%numLevels])
	}
}
