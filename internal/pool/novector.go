//go:build (!amd64 && !arm64) || purego

package pool

var fromMetres, joinColumns, joinRows = fromMetresGo, joinColumnsGo, joinRowsGo
