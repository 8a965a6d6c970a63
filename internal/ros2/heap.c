//go:build ros2

#include <malloc.h>
#include <stdlib.h>

#include "bridge.h"

// glibc gives each thread one of many heaps, and each heap keeps the most that it ever held.
// Requests move among Go's threads, so over minutes every heap would grow to that size.
// This runs before any of those threads exists.
__attribute__((constructor)) static void share_one_heap(void) {
#ifdef M_ARENA_MAX
  if (getenv("MALLOC_ARENA_MAX") == NULL) {
    mallopt(M_ARENA_MAX, 1);
  }
#endif
}

void unis_trim_heap(void) {
#ifdef M_TRIM_THRESHOLD
  malloc_trim(0);
#endif
}
