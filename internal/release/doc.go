// Package release names the release that this source is. The number is in the source rather than
// set by the linker, so that a plain go install reports it too.
package release

// Version is also in the package.xml of rosmsgs and of cmd/unis_node, and a test holds them together.
const Version = "1.0.0"
