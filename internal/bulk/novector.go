//go:build (!amd64 && !arm64) || purego

package bulk

func transform(dst *[3]float32, masks *uint8, points *[3]float32, n int, m *Matrix, box *Box) {
	transformGo(dst, masks, points, n, m, box)
}

func polar(p *Polar, points *[3]float32, n int, m *Matrix) { polarGo(p, points, n, m) }
