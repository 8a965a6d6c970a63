package spatial_test

import (
	"fmt"
	"log"
	"sync/atomic"

	"github.com/unis/unis/spatial"
)

type (
	point = [3]float32
	item  = spatial.Item[point]
)

func Example() {
	var tree spatial.Tree[point]
	err := tree.Insert([]item{
		{Point: point{1, 0, 0}, ID: 1},
		{Point: point{0, 2, 0}, ID: 2},
		{Point: point{0, 0, 3}, ID: 3},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, n := range tree.Nearest(nil, point{0, 0, 0}, spatial.Query{K: 2}) {
		fmt.Println(n.ID, n.Point, n.Distance)
	}
	// Output:
	// 1 [1 0 0] 1
	// 2 [0 2 0] 2
}

// A height band leaves out the floor, and a planar one measures along it.
func ExampleBand() {
	var tree spatial.Tree[point]
	floor, table := item{Point: point{0.1, 0, 0}}, item{Point: point{3, 4, 0.7}}
	if err := tree.Insert([]item{floor, table}); err != nil {
		log.Fatal(err)
	}
	obstacles := spatial.Query{Radius: 10, Band: spatial.Band{Min: 0.05, Max: 2, Planar: true}}
	fmt.Println(tree.Within(nil, point{0, 0, 0}, obstacles))
	// Output: [{[3 4 0.7] 0 5}] false
}

// One goroutine writes and publishes snapshots. Any number read them, and nobody waits.
func ExampleTree_Snapshot() {
	var tree spatial.Tree[point]
	var latest atomic.Pointer[spatial.Snapshot[point]]
	latest.Store(tree.Snapshot())

	write := func(scan []item) {
		if err := tree.Insert(scan); err != nil {
			log.Fatal(err)
		}
		latest.Swap(tree.Snapshot()).Release()
	}
	hold := func() *spatial.Snapshot[point] {
		for {
			if s := latest.Load(); s.Retain() {
				return s
			}
		}
	}

	write([]item{{Point: point{1, 0, 0}}})
	view := hold()
	defer view.Release()
	write([]item{{Point: point{2, 0, 0}}})
	fmt.Println(view.Len(), tree.Len())
	// Output: 1 2
}
