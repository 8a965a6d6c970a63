//go:build ros2

// A condition variable that counts its signals, so that none is lost. Its time-out runs on the
// monotonic clock, because a robot's wall clock jumps when it first finds a network.

#include <pthread.h>
#include <sys/eventfd.h>
#include <time.h>

#include "bridge.h"

struct unis_condition {
  pthread_mutex_t mutex;
  pthread_cond_t signalled, resumed;
  size_t signals;
  int event;  // An eventfd that gets the signals instead, or -1.
  bool delaying;
  struct timespec delay_end;
};

static struct timespec after(int64_t nanoseconds) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  nanoseconds += time.tv_nsec;
  time.tv_sec += nanoseconds / 1000000000;
  time.tv_nsec = nanoseconds % 1000000000;
  return time;
}

unis_condition *unis_condition_new(void) {
  unis_condition *c = calloc(1, sizeof *c);
  if (!c) abort();
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&c->signalled, &attributes);
  pthread_cond_init(&c->resumed, &attributes);
  pthread_condattr_destroy(&attributes);
  pthread_mutex_init(&c->mutex, NULL);
  c->event = -1;
  return c;
}

void unis_condition_forward(unis_condition *c, int event) { c->event = event; }

// The signature is that of rcl's callbacks. It signals after unlocking, so that the thread
// that wakes does not go straight back to sleep on the mutex.
void unis_condition_signal(const void *opaque, size_t times) {
  unis_condition *c = (unis_condition *)opaque;
  pthread_mutex_lock(&c->mutex);
  while (c->delaying) {
    struct timespec end = c->delay_end;
    if (pthread_cond_timedwait(&c->resumed, &c->mutex, &end)) c->delaying = false;
  }
  c->signals += times;
  pthread_mutex_unlock(&c->mutex);
  if (c->event >= 0) {
    eventfd_write(c->event, times);
    return;
  }
  while (times--) pthread_cond_signal(&c->signalled);
}

void unis_condition_delay_signals(unis_condition *c, int64_t nanoseconds) {
  pthread_mutex_lock(&c->mutex);
  c->delaying = nanoseconds > 0;
  c->delay_end = after(nanoseconds);
  pthread_mutex_unlock(&c->mutex);
  pthread_cond_broadcast(&c->resumed);
}

void unis_condition_wait(unis_condition *c, int64_t nanoseconds) {
  struct timespec deadline = after(nanoseconds);
  pthread_mutex_lock(&c->mutex);
  int timed_out = 0;
  while (!c->signals && !timed_out) timed_out = pthread_cond_timedwait(&c->signalled, &c->mutex, &deadline);
  if (c->signals) c->signals--;
  pthread_mutex_unlock(&c->mutex);
}

void unis_condition_free(unis_condition *c) {
  pthread_cond_destroy(&c->signalled);
  pthread_cond_destroy(&c->resumed);
  pthread_mutex_destroy(&c->mutex);
  free(c);
}
