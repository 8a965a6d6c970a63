//go:build ros2

#define _GNU_SOURCE
#include "load.h"

#include <dlfcn.h>
#include <string.h>

#include "bridge.h"

#if __has_include(<rcl/version.h>)
#include <rcl/version.h>
#elif __has_include(<rosidl_runtime_c/type_hash.h>)
#define RCL_VERSION_MAJOR 0  // This is newer than Humble, but does not say by how much.
#else
#define RCL_VERSION_MAJOR 5  // Humble has neither header.
#endif

struct unis_functions unis_ros;

char *unis_load_rcl(void) {
  // A search from this handle also reaches the libraries that rcl depends on.
  void *rcl = dlopen("librcl.so", RTLD_LAZY | RTLD_GLOBAL);
  if (!rcl) return strdup(dlerror());
#define UNIS_RESOLVE(name) \
  if (!(unis_ros.name = dlsym(rcl, #name))) return strdup(dlerror());
  UNIS_FUNCTIONS(UNIS_RESOLVE)
  return NULL;
}

const char *unis_rcl_path(void) {
  Dl_info info;
  return dladdr(unis_ros.rcl_init, &info) ? info.dli_fname : "";
}

int unis_rcl_header_version(void) { return RCL_VERSION_MAJOR; }

char *unis_type_support(const char *library, const char *symbol, const void **handle) {
  void *opened = dlopen(library, RTLD_LAZY);
  if (!opened) return strdup(dlerror());
  const void *(*get)(void) = dlsym(opened, symbol);
  if (!get) return strdup(dlerror());
  *handle = get();
  return NULL;
}
