// Package tf holds rigid transforms and a buffer of them over time.
//
// A [Transform] carries points from one coordinate frame into another. A
// [Buffer] remembers how frames were linked during the last few seconds and
// answers look-ups by the rules of ROS's tf2 library, without depending on ROS.
//
// The buffer departs from tf2 where tf2 needs a restart to recover. A link whose
// stamps fall far back starts afresh instead of being refused as old. A link that
// would close a loop is refused, so that the rest of the tree keeps working. And
// frames that have fallen silent make room for new ones once the buffer is full.
package tf
