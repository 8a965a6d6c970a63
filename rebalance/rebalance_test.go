package rebalance_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/unis/unis/rebalance"
)

func ExamplePolicy_Plan() {
	sizes := []int{100, 100, 100, 20, 1500, 30, 100, 100}
	fmt.Println(rebalance.Selective.Plan(sizes))
	fmt.Println(rebalance.Scapegoat.Plan(sizes))
	// Output:
	// {3 6} true
	// {0 8} true
}

func TestEvenNodesAreBalanced(t *testing.T) {
	for children := range 9 {
		if run, ok := rebalance.Selective.Plan(slices.Repeat([]int{100}, children)); ok {
			t.Errorf("%d even children would rebuild %v", children, run)
		}
	}
}

func TestASpreadRunRestoresBalanceWithRoomToSpare(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		sizes := make([]int, 2+r.IntN(7))
		for i := range sizes {
			sizes[i] = 1 + r.IntN(1000)
		}
		heavy := r.IntN(len(sizes))
		sizes[heavy] = 12_000 + r.IntN(20_000)
		if _, ok := rebalance.Never.Plan(sizes); ok {
			t.Fatal("Never planned a rebuild")
		}
		run, ok := rebalance.Selective.Plan(sizes)
		if !ok || heavy < run.From || heavy >= run.To {
			t.Fatalf("%v gives %v, %v", sizes, run, ok)
		}
		spread, points := slices.Clone(sizes), 0
		for _, size := range sizes[run.From:run.To] {
			points += size
		}
		for i := run.From; i < run.To; i++ {
			spread[i] = points / (run.To - run.From)
		}
		if spread[heavy] += points / 4; !rebalance.Balanced(spread) {
			t.Fatalf("%v, spread over %v, trips again at %v", sizes, run, spread)
		}
	}
}

func TestRelieveTakesTheCheapestRunWithRoom(t *testing.T) {
	for _, c := range []struct {
		policy rebalance.Policy
		sizes  []int
		want   rebalance.Run
	}{
		{rebalance.Selective, []int{10, 20, 34, 18, 10}, rebalance.Run{From: 2, To: 4}},
		{rebalance.Never, []int{10, 31, 34, 30, 30}, rebalance.Run{From: 0, To: 3}},
		{rebalance.Selective, []int{30, 31, 34, 30}, rebalance.Run{From: 0, To: 4}},
		{rebalance.Scapegoat, []int{10, 20, 34, 18, 10}, rebalance.Run{From: 0, To: 5}},
	} {
		if got := c.policy.Relieve(c.sizes, 27); got != c.want {
			t.Errorf("%+v gives %v", c, got)
		}
	}
}
