//go:build ros2

// A counting semaphore whose time-out runs on the monotonic clock. A robot's wall clock
// jumps when it first finds a network, and sem_timedwait would jump with it.

#include <pthread.h>
#include <time.h>

#include "bridge.h"

struct unis_bell {
  pthread_mutex_t mutex;
  pthread_cond_t rung;
  size_t rings;
};

unis_bell *unis_bell_new(void) {
  unis_bell *bell = calloc(1, sizeof *bell);
  if (!bell) abort();
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&bell->rung, &attributes);
  pthread_condattr_destroy(&attributes);
  pthread_mutex_init(&bell->mutex, NULL);
  return bell;
}

// The signature is that of rcl's callbacks. It signals after unlocking, so that the thread
// that wakes does not go straight back to sleep on the mutex.
void unis_bell_ring(const void *opaque, size_t times) {
  unis_bell *bell = (unis_bell *)opaque;
  pthread_mutex_lock(&bell->mutex);
  bell->rings += times;
  pthread_mutex_unlock(&bell->mutex);
  while (times--) pthread_cond_signal(&bell->rung);
}

void unis_bell_wait(unis_bell *bell, int64_t nanoseconds) {
  struct timespec deadline;
  clock_gettime(CLOCK_MONOTONIC, &deadline);
  nanoseconds += deadline.tv_nsec;
  deadline.tv_sec += nanoseconds / 1000000000;
  deadline.tv_nsec = nanoseconds % 1000000000;

  pthread_mutex_lock(&bell->mutex);
  int timed_out = 0;
  while (!bell->rings && !timed_out) timed_out = pthread_cond_timedwait(&bell->rung, &bell->mutex, &deadline);
  if (bell->rings) bell->rings--;
  pthread_mutex_unlock(&bell->mutex);
}

void unis_bell_free(unis_bell *bell) {
  pthread_cond_destroy(&bell->rung);
  pthread_mutex_destroy(&bell->mutex);
  free(bell);
}
