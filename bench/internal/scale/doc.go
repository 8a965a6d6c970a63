// Package scale measures how our tree bears more points, a long drive and more cores.
package scale
