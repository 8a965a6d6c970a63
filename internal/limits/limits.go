// Package limits states, in one place, how much input UnIS takes.
//
// Each limit lies well above what real robots and files bring. Input past one is
// refused before any work or allocation is sized by it, with an error that names it.
package limits

import "time"

// Limits on sensor input.
const (
	// CloudPoints is the most points in one PointCloud2, valid or not.
	CloudPoints = 1 << 24
	// CloudFields is the most fields that one PointCloud2 may describe.
	CloudFields = 1024
	// ScanBeams is the most beams in one LaserScan.
	ScanBeams = 1 << 20
	// ImageSide is the most pixels along a side of a depth image.
	ImageSide = 1 << 12
	// SweepTime is the longest that a de-skewed sweep may take, and the farthest that its
	// middle may lie from its stamp.
	SweepTime = time.Second
	// Inputs is the most topics in each of the lists of cloud, scan and fix topics.
	Inputs = 64
	// SensorsPerTopic is the most frames on one topic that are told apart as sensors.
	SensorsPerTopic = 16
	// QueuedMessages is the most messages of one topic that wait to enter the map.
	QueuedMessages = 64
	// QueuedBytes bounds the data of those messages, except that three always fit.
	// It holds a 64-beam lidar through the three seconds for which TF may stall.
	QueuedBytes = 64 << 20
	// QueuedFixes is the most fixes of one topic that wait to enter the track.
	QueuedFixes = 4096
)

// Limits on the transform tree.
const (
	// TFFrames is the most frames that are remembered.
	TFFrames = 4096
	// TFDepth is the longest chain of parents above a frame.
	TFDepth = 256
	// TFHistory is how long a moving transform is remembered.
	TFHistory = 10 * time.Second
	// TFSamples is the most moving transforms remembered for one frame.
	TFSamples = 16384
	// TFSharedSamples is the number of moving transforms that all frames share equally.
	TFSharedSamples = 1 << 19
	// NameBytes is the longest name of a frame or a saved map.
	NameBytes = 255
)

// Limits on the map.
const (
	// MapPoints is the largest max_points, and the most points in a saved map.
	MapPoints = 200_000_000
	// Fixes is the largest max_fixes, and the most fixes in a saved map.
	Fixes = 10_000_000
	// Coordinate is the largest magnitude, in metres, of a coordinate in a request or
	// a transform. Earth-centred frames fit a hundred times over.
	Coordinate = 1e9
	// Jump is how far, in metres, a scan may lie from the origin of the points so far. Moving
	// the origin farther would blur them, and one wild pose must not cost the map.
	Jump = 100_000
)

// Limits on requests and publications.
const (
	// Results is the largest max_results, which in turn bounds k.
	Results = 10_000_000
	// BatchBytes is the largest reply to a batch, at 4 bytes a query and 16 a
	// neighbour. It keeps the reply under the 16 MiB that goroslib can receive.
	BatchBytes = 16_700_000
	// PathPoses is the most poses in a clearance request.
	PathPoses = 100_000
	// FootprintVertices is the most corners of a robot's footprint.
	FootprintVertices = 256
	// RobotRadius is the farthest, in metres, that a robot may reach from its pose.
	RobotRadius = 100
	// Centroids is the largest k of a simplification.
	Centroids = 100_000
	// Iterations is the most k-means iterations of a simplification.
	Iterations = 1000
	// LightResults, LightPoses and LightTime are the most points, poses and work of a light
	// request. One past any of them is heavy, and takes turns with others of its kind.
	LightResults = 4096
	LightPoses   = 256
	LightTime    = 250 * time.Millisecond
	// WaitingRequests is the most heavy requests of one kind that wait their turn.
	WaitingRequests = 16
	// RequestTime is how long a heavy request may wait for its turn and then search.
	RequestTime = 60 * time.Second
	// PublishedPoints is the most points in a published cloud, which keeps it under 16 MiB.
	PublishedPoints = 1_000_000
	// GridSide is the most cells along a side of the published grid.
	GridSide = 2000
)

// Limits on ROS 1's wire.
const (
	// ROS1MessageBytes is the largest message on a topic. A full-HD coloured cloud has half as much.
	ROS1MessageBytes = 128 << 20
	// ROS1RequestBytes is the largest service request, and the largest XML-RPC call or answer.
	ROS1RequestBytes = 16 << 20
	// ROS1HeaderBytes is the largest connection header: a hundred times the longest standard definition.
	ROS1HeaderBytes = 1 << 20
)

// Limits on files.
const (
	// FileBytes is the most that is read from one point file, after decompression.
	FileBytes = 16 << 30
	// FilePoints is the most points in one point file.
	FilePoints = 500_000_000
	// MapPixels is the most pixels in the image of a 2-D map: 800 m square at 5 cm.
	MapPixels = 1 << 28
	// LineBytes is the longest line of a text file or of a header.
	LineBytes = 1 << 20
	// GzipRatio is the most that a gzipped file may expand. Real clouds expand up to
	// about ten times and a decompression bomb a thousand.
	GzipRatio = 100
	// LZFRatio is the most that a compressed PCD file may expand, gzip included. Real
	// clouds expand up to about five times.
	LZFRatio = 20
)
