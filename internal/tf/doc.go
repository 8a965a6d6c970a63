// Package tf holds rigid transforms and a buffer of them over time.
//
// A [Transform] carries points from one coordinate frame into another. A
// [Buffer] remembers how frames were linked during the last few seconds and
// answers look-ups by the rules of ROS's tf2 library, without depending on ROS.
package tf
