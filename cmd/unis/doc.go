// Unis searches, describes, converts and simplifies files of points, trains a strategy
// selector on them, and measures the machine that it runs on. It needs no ROS.
//
// Usage:
//
//	unis query MAP... (--at X,Y,Z... | --queries FILE) [--k N] [--radius R]
//	unis info FILE
//	unis convert FILE OUT
//	unis simplify FILE --k N [-o OUT]
//	unis train FILE... -o MODEL
//	unis bench
//
// Each command explains itself with --help, and docs/files.md describes the formats.
package main
