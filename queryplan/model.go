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
	// byRequest is the request forest's vote on every possible request.
	byRequest [numRequests]choice
}

// forests is what a model file stores.
type forests struct{ Request, Path forest }

func newModel(f forests) *Model {
	m := &Model{forests: f}
	for r := range request(numRequests) {
		var x features
		x.unpack(r)
		m.byRequest[r] = m.Request.vote(&x)
	}
	return m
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

// choose looks at no more of the tree than the answer depends on.
func choose[P spatial.Point](m *Model, k kind, v *spatial.View[P], at *P, q *spatial.Query) spatial.Strategy {
	r := requestOf(k, len(*at), v.Len(), q) % numRequests
	c := m.byRequest[r]
	if c == m.byRequest[r|1] && c != lookCloser {
		return spatial.Strategy(c)
	}
	r |= outsideBit(v, at)
	c = m.byRequest[r]
	if c == lookCloser {
		var x features
		describe(&x, r, v, *at, q.Radius)
		c = m.Path.vote(&x)
	}
	return spatial.Strategy(c)
}
