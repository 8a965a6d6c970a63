//go:build (amd64 || arm64) && !purego

package pool

//go:noescape
func fromMetres(depths *uint16, data *byte, stride, n int)

//go:noescape
func joinColumns(nearest, farthest, nearestBelow, farthestBelow *uint16, n int)

//go:noescape
func joinRows(nearest, farthest, nearestBelow, farthestBelow *uint16, n int)
