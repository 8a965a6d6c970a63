package queryplan_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"time"

	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/spatial"
)

// floor returns a tree of points a metre apart on a square of 100 by 100.
func floor() *spatial.Tree[[3]float32] {
	var items []spatial.Item[[3]float32]
	for i := range 100 * 100 {
		items = append(items, spatial.Item[[3]float32]{Point: [3]float32{float32(i % 100), float32(i / 100), 0}})
	}
	tree := new(spatial.Tree[[3]float32])
	if err := tree.Insert(items); err != nil {
		log.Fatal(err)
	}
	return tree
}

func Example() {
	tree := floor()
	at, query := [3]float32{10.25, 20, 0}, spatial.Query{K: 2}

	query.Strategy = queryplan.ForNearest(queryplan.Default(), &tree.View, at, query)
	for _, neighbor := range tree.Nearest(nil, at, query) {
		fmt.Println(neighbor.Point, neighbor.Distance)
	}
	// Output:
	// [10 20 0] 0.25
	// [11 20 0] 0.75
}

func ExampleTrain() {
	tree := floor()
	maps := []queryplan.Map{queryplan.MapOf(&tree.View)}

	// A real training takes a minute or so.
	model, report, err := queryplan.Train(context.Background(), maps, queryplan.Options{Budget: 50 * time.Millisecond})
	if err != nil {
		log.Fatal(err)
	}
	if report.Trained.Slowdown >= report.Embedded.Slowdown {
		model = queryplan.Default()
	}

	var file bytes.Buffer
	if _, err := model.WriteTo(&file); err != nil {
		log.Fatal(err)
	}
	_, err = queryplan.Read(&file)
	fmt.Println(err)
	// Output: <nil>
}
