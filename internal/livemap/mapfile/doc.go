// Package mapfile reads and writes saved maps, and keeps them safely in one folder.
//
// The format is laid out in docs/map.md. Files of version 1 must load for ever, so a
// change to the layout needs a new version number and a reader for both.
package mapfile
