//go:build ros2

// A condition variable that counts its signals, so that none is lost. Its time-out runs on the
// monotonic clock, because a robot's wall clock jumps when it first finds a network.

#include <pthread.h>
#include <time.h>

#include "bridge.h"

struct unis_condition {
  pthread_mutex_t mutex;
  pthread_cond_t changed;
  size_t signals;
};

unis_condition *unis_condition_new(void) {
  unis_condition *condition = calloc(1, sizeof *condition);
  if (!condition) abort();
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&condition->changed, &attributes);
  pthread_condattr_destroy(&attributes);
  pthread_mutex_init(&condition->mutex, NULL);
  return condition;
}

// The signature is that of rcl's callbacks. It signals after unlocking, so that the thread
// that wakes does not go straight back to sleep on the mutex.
void unis_condition_signal(const void *opaque, size_t times) {
  unis_condition *condition = (unis_condition *)opaque;
  pthread_mutex_lock(&condition->mutex);
  condition->signals += times;
  pthread_mutex_unlock(&condition->mutex);
  while (times--) pthread_cond_signal(&condition->changed);
}

void unis_condition_wait(unis_condition *condition, int64_t nanoseconds) {
  struct timespec deadline;
  clock_gettime(CLOCK_MONOTONIC, &deadline);
  nanoseconds += deadline.tv_nsec;
  deadline.tv_sec += nanoseconds / 1000000000;
  deadline.tv_nsec = nanoseconds % 1000000000;

  pthread_mutex_lock(&condition->mutex);
  int timed_out = 0;
  while (!condition->signals && !timed_out) {
    timed_out = pthread_cond_timedwait(&condition->changed, &condition->mutex, &deadline);
  }
  if (condition->signals) condition->signals--;
  pthread_mutex_unlock(&condition->mutex);
}

void unis_condition_free(unis_condition *condition) {
  pthread_cond_destroy(&condition->changed);
  pthread_mutex_destroy(&condition->mutex);
  free(condition);
}
