package selector

import (
	"math"
	"testing"
)

func TestMixGivesSlowAndQuickCellsTheSameWeight(t *testing.T) {
	quick, slow := Cell{1, 9, 2, 9, 1}, Cell{400, 900, 100, 900, 125}
	mix := Mix([]Cell{quick, slow})
	if quick.Gain() != 1 || slow.Gain() != 0.8 || Name(mix.Best()) != "bfs-box" || math.Abs(mix.Gain()-math.Sqrt(200.0/125)) > 1e-9 {
		t.Errorf("gains %v and %v, and over the mix %v against %s", quick.Gain(), slow.Gain(), mix.Gain(), Name(mix.Best()))
	}
}

func TestEveryContestantMeetsEveryBlock(t *testing.T) {
	met := map[[2]int]bool{}
	for i, contestant := range schedule() {
		met[[2]int{contestant, i % blocks}] = true
	}
	if len(met) != contestants*blocks {
		t.Errorf("only %d pairs meet", len(met))
	}
}
