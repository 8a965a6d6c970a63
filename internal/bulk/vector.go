//go:build (amd64 || arm64) && !purego

package bulk

//go:noescape
func transform(dst *[3]float32, masks *uint8, points *[3]float32, n int, m *Matrix, box *Box)

//go:noescape
func polar(p *Polar, points *[3]float32, n int, m *Matrix)
