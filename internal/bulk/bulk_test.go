package bulk

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/unis/unis/internal/tf"
)

var pose = tf.FromRPY(r3.Vec{X: 0.5, Y: -1, Z: 0.2}, 0.3, -0.2, 2)

// scatter returns points within 4 m. About one in odd has a coordinate that is special.
func scatter(n, odd int) [][3]float32 {
	random, points := rand.New(rand.NewPCG(uint64(n), 1)), make([][3]float32, n)
	special := []float64{0, math.Copysign(0, -1), 1, -2, 1e30, math.Inf(1), math.Inf(-1), math.NaN()}
	for i := range 3 * n {
		if points[i/3][i%3] = 8*random.Float32() - 4; random.IntN(3*odd) == 0 {
			points[i/3][i%3] = float32(special[random.IntN(len(special))])
		}
	}
	return points
}

func TestSift(t *testing.T) {
	body := Box{Min: [3]float32{-2, -3, -2}, Max: [3]float32{1, 1, 3}}
	for _, n := range []int{0, 5, 8, Block, 3*Block + 13} {
		for _, pose := range []tf.Transform{{}, pose} {
			for _, box := range []Box{body, Nowhere} {
				m, points := Narrow(pose.Matrix()), scatter(n, 30)
				var want [][3]float32
				var wantIndexes []uint32
				for i, p := range points {
					exact := pose.Apply(tf.Widen(p))
					if r3.Norm(exact) < 100 && (box == Nowhere || !(r3.Box{Min: tf.Widen(box.Min), Max: tf.Widen(box.Max)}).Contains(exact)) {
						x, y, z := m.Apply(&p)
						want, wantIndexes = append(want, [3]float32{x, y, z}), append(wantIndexes, uint32(i))
						if r3.Norm(r3.Sub(exact, tf.Widen(want[len(want)-1]))) > 2e-6 {
							t.Fatalf("%v went to %v, want %v", p, want[len(want)-1], exact)
						}
					}
				}
				if got, indexes := m.Sift(points, nil, points, &box); !slices.Equal(got, want) || !slices.Equal(indexes, wantIndexes) {
					t.Fatalf("of %d points it kept %v, want %v", n, indexes, wantIndexes)
				}
			}
		}
	}
}

func TestPolar(t *testing.T) {
	for _, n := range []int{0, 5, 101, Block} {
		for _, pose := range []tf.Transform{{}, pose} {
			m, points := Narrow(pose.Matrix()), scatter(n, 2)
			var got, plain Polar
			got.Set(&m, points)
			if plain.setFrom(0, points, &m); fmt.Sprint(got) != fmt.Sprint(plain) { // As text, NaN equals itself.
				t.Fatalf("got %v, but the plain twin gives %v", got, plain)
			}
			for i, p := range points {
				exact := pose.Apply(tf.Widen(p))
				distance := r3.Norm(exact)
				if !(distance < 100) {
					if got.Range[i] < Reach {
						t.Errorf("%v has the range %g", p, got.Range[i])
					}
					continue
				}
				angle := math.Remainder(2*math.Pi*float64(got.Turn[i])-math.Atan2(exact.Y, exact.X), 2*math.Pi) * 180 / math.Pi
				off := math.Abs(float64(got.Range[i])-distance) + math.Abs(float64(got.Sine[i])-exact.Z/distance) +
					math.Abs(float64(got.Level[i])-math.Hypot(exact.X, exact.Y))
				if off > 1e-5 || got.Level[i] > 0 && math.Abs(angle) > 0.07 {
					t.Errorf("%v is off by %g and by %g°", p, off, angle)
				}
			}
		}
	}
}

func BenchmarkBlock(b *testing.B) {
	m, points := Narrow(pose.Matrix()), scatter(Block, 1e6)
	dst, indexes, p := make([][3]float32, Block), make([]uint32, Block), new(Polar)
	for name, run := range map[string]func(){
		"sift": func() { m.Sift(dst, indexes, points, &Nowhere) }, "polar": func() { p.Set(&m, points) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
