//go:build ros2

#include "bridge.h"

#include <stdio.h>
#include <string.h>

#include "load.h"

struct unis_node {
  rcl_context_t context;
  rcl_node_t node;
};

// Running out of memory for a few bytes ends the process, as it does in Go.
static void *allocate(size_t size) {
  void *memory = calloc(1, size);
  if (!memory) abort();
  return memory;
}

// Turns a return code into NULL or the reason, and leaves this thread with no error set.
static char *check(rcl_ret_t code) {
  if (code == RCL_RET_OK) return NULL;
  char *reason = strdup(unis_ros.rcutils_get_error_string().str);
  unis_ros.rcutils_reset_error();
  return reason;
}

// Is true on success, for the calls whose reason nobody needs.
static bool succeeded(rcl_ret_t code) {
  if (code != RCL_RET_OK) unis_ros.rcutils_reset_error();
  return code == RCL_RET_OK;
}

// Hands a newly initialized object to the caller, or frees it if that failed.
static char *keep(rcl_ret_t code, void *object, void **out) {
  if (code == RCL_RET_OK) *out = object;
  else free(object);
  return check(code);
}

// Frees an object that has been finalized.
static char *discard(rcl_ret_t code, void *object) {
  free(object);
  return check(code);
}

static void apply_qos(unis_qos qos, rmw_qos_profile_t *profile) {
  profile->depth = qos.depth;
  profile->reliability = qos.reliable ? RMW_QOS_POLICY_RELIABILITY_RELIABLE : RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT;
  profile->durability = qos.latched ? RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL : RMW_QOS_POLICY_DURABILITY_VOLATILE;
  profile->lifespan.sec = qos.lifespan_seconds;
}

// Messages

void *unis_message_new(const unis_layout *layout) {
  void *message = allocate(layout->size_of_);
  layout->init_function(message, ROSIDL_RUNTIME_C_MSG_INIT_ALL);
  return message;
}

void unis_message_free(const unis_layout *layout, void *message) {
  layout->fini_function(message);
  free(message);
}

bool unis_sequence_resize(const unis_member *member, void *sequence, size_t size) {
  return member->resize_function(sequence, size);
}

bool unis_string_assign(rosidl_runtime_c__String *string, const char *text, size_t size) {
  return unis_ros.rosidl_runtime_c__String__assignn(string, text, size);
}

// The node

static char *init_context(int argc, char **argv, rcl_context_t *context) {
  rcl_init_options_t options = unis_ros.rcl_get_zero_initialized_init_options();
  char *reason = check(unis_ros.rcl_init_options_init(&options, unis_ros.rcutils_get_default_allocator()));
  if (reason) return reason;
  *context = unis_ros.rcl_get_zero_initialized_context();
  // rcl would print a bad argument's error as well as return it.
  succeeded(unis_ros.rcutils_logging_initialize());
  unis_ros.rcutils_logging_set_default_logger_level(RCUTILS_LOG_SEVERITY_FATAL);
  reason = check(unis_ros.rcl_init(argc, (const char *const *)argv, &options, context));
  unis_ros.rcutils_logging_set_default_logger_level(RCUTILS_LOG_SEVERITY_WARN);
  succeeded(unis_ros.rcl_init_options_fini(&options));
  return reason;
}

static void fini_context(rcl_context_t *context) {
  succeeded(unis_ros.rcl_shutdown(context));
  succeeded(unis_ros.rcl_context_fini(context));
}

char *unis_node_open(const char *name, int argc, char **argv, unis_node **out) {
  unis_node *node = allocate(sizeof *node);
  char *reason = init_context(argc, argv, &node->context);
  if (!reason) {
    rcl_node_options_t options = unis_ros.rcl_node_get_default_options();
    options.enable_rosout = false;  // Humble would open a second /rosout publisher beside ours.
    node->node = unis_ros.rcl_get_zero_initialized_node();
    reason = check(unis_ros.rcl_node_init(&node->node, name, "", &node->context, &options));
    if (reason) fini_context(&node->context);
  }
  if (reason) free(node);
  else *out = node;
  return reason;
}

const char *unis_middleware(void) { return unis_ros.rmw_get_implementation_identifier(); }

const char *unis_node_name(const unis_node *node) { return unis_ros.rcl_node_get_fully_qualified_name(&node->node); }

// Finds the first argument inside --ros-args that rcl did not understand, or else gives -1.
char *unis_node_unknown_argument(const unis_node *node, int *index) {
  const rcl_arguments_t *arguments = &node->context.global_arguments;
  *index = -1;
  if (unis_ros.rcl_arguments_get_count_unparsed_ros(arguments) <= 0) return NULL;
  rcl_allocator_t allocator = unis_ros.rcutils_get_default_allocator();
  int *indices = NULL;
  char *reason = check(unis_ros.rcl_arguments_get_unparsed_ros(arguments, allocator, &indices));
  if (reason) return reason;
  *index = indices[0];
  allocator.deallocate(indices, allocator.state);
  return NULL;
}

char *unis_node_overrides(const unis_node *node, rcl_params_t **overrides) {
  return check(unis_ros.rcl_arguments_get_param_overrides(&node->context.global_arguments, overrides));
}

// Gives NULL for a file that cannot be parsed.
rcl_params_t *unis_overrides_read(const char *file) {
  rcl_params_t *overrides = unis_ros.rcl_yaml_node_struct_init(unis_ros.rcutils_get_default_allocator());
  if (overrides && unis_ros.rcl_parse_yaml_file(file, overrides)) return overrides;
  unis_ros.rcutils_reset_error();
  unis_overrides_free(overrides);
  return NULL;
}

void unis_overrides_free(rcl_params_t *overrides) { unis_ros.rcl_yaml_node_struct_fini(overrides); }

// The default allocator is malloc, so the caller frees the resolved name.
char *unis_node_resolve(const unis_node *node, const char *topic, char **resolved) {
  rcl_allocator_t allocator = unis_ros.rcutils_get_default_allocator();
  return check(unis_ros.rcl_node_resolve_name(&node->node, topic, allocator, false, false, resolved));
}

char *unis_node_publishers(const unis_node *node, const char *topic, const char *type, unis_publishers *found) {
  rcl_allocator_t allocator = unis_ros.rcutils_get_default_allocator();
  rmw_topic_endpoint_info_array_t all = unis_ros.rmw_get_zero_initialized_topic_endpoint_info_array();
  char *reason = check(unis_ros.rcl_get_publishers_info_by_topic(&node->node, &allocator, topic, false, &all));
  if (reason) return reason;
  *found = (unis_publishers){.total = (int)all.size};
  for (size_t i = 0; i < all.size; i++) {
    const rmw_topic_endpoint_info_t *publisher = &all.info_array[i];
    if (strcmp(publisher->topic_type, type) != 0) {
      snprintf(found->other_type, sizeof found->other_type, "%s", publisher->topic_type);
      continue;
    }
    found->best_effort += publisher->qos_profile.reliability == RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT;
    found->unlatched += publisher->qos_profile.durability == RMW_QOS_POLICY_DURABILITY_VOLATILE;
  }
  return check(unis_ros.rmw_topic_endpoint_info_array_fini(&all, &allocator));
}

char *unis_node_close(unis_node *node) {
  char *reason = check(unis_ros.rcl_node_fini(&node->node));
  fini_context(&node->context);
  free(node);
  return reason;
}

// Changes of the graph

struct unis_graph {
  const rcl_guard_condition_t *changed;
  rcl_guard_condition_t interrupted;
  rcl_wait_set_t both;
};

char *unis_graph_open(unis_node *node, unis_graph **out) {
  unis_graph *graph = allocate(sizeof *graph);
  graph->changed = unis_ros.rcl_node_get_graph_guard_condition(&node->node);
  graph->interrupted = unis_ros.rcl_get_zero_initialized_guard_condition();
  graph->both = unis_ros.rcl_get_zero_initialized_wait_set();
  rcl_guard_condition_options_t options = unis_ros.rcl_guard_condition_get_default_options();
  char *reason = check(unis_ros.rcl_guard_condition_init(&graph->interrupted, &node->context, options));
  if (!reason) reason = check(unis_ros.rcl_wait_set_init(&graph->both, 0, 2, 0, 0, 0, 0, &node->context, options.allocator));
  if (reason) unis_graph_close(graph);
  else *out = graph;
  return reason;
}

// Returns once the graph has changed, or after unis_graph_interrupt.
char *unis_graph_wait(unis_graph *graph) {
  rcl_ret_t code = unis_ros.rcl_wait_set_clear(&graph->both);
  if (code == RCL_RET_OK) code = unis_ros.rcl_wait_set_add_guard_condition(&graph->both, graph->changed, NULL);
  if (code == RCL_RET_OK) code = unis_ros.rcl_wait_set_add_guard_condition(&graph->both, &graph->interrupted, NULL);
  if (code == RCL_RET_OK) code = unis_ros.rcl_wait(&graph->both, -1);
  return code == RCL_RET_TIMEOUT ? NULL : check(code);
}

void unis_graph_interrupt(unis_graph *graph) { succeeded(unis_ros.rcl_trigger_guard_condition(&graph->interrupted)); }

void unis_graph_close(unis_graph *graph) {
  succeeded(unis_ros.rcl_wait_set_fini(&graph->both));
  succeeded(unis_ros.rcl_guard_condition_fini(&graph->interrupted));
  free(graph);
}

// Publishers

char *unis_publisher_open(unis_node *node, const void *type, const char *topic, unis_qos qos, void **out) {
  rcl_publisher_options_t options = unis_ros.rcl_publisher_get_default_options();
  apply_qos(qos, &options.qos);
  rcl_publisher_t *publisher = allocate(sizeof *publisher);
  *publisher = unis_ros.rcl_get_zero_initialized_publisher();
  return keep(unis_ros.rcl_publisher_init(publisher, &node->node, type, topic, &options), publisher, out);
}

char *unis_publish(void *publisher, const void *message) { return check(unis_ros.rcl_publish(publisher, message, NULL)); }

bool unis_publisher_listened(void *publisher) {
  size_t count = 0;
  return succeeded(unis_ros.rcl_publisher_get_subscription_count(publisher, &count)) && count > 0;
}

char *unis_publisher_close(unis_node *node, void *publisher) {
  return discard(unis_ros.rcl_publisher_fini(publisher, &node->node), publisher);
}

// Subscriptions

char *unis_subscription_open(unis_node *node, const void *type, const char *topic, unis_qos qos, void **out) {
  rcl_subscription_options_t options = unis_ros.rcl_subscription_get_default_options();
  apply_qos(qos, &options.qos);
  rcl_subscription_t *subscription = allocate(sizeof *subscription);
  *subscription = unis_ros.rcl_get_zero_initialized_subscription();
  return keep(unis_ros.rcl_subscription_init(subscription, &node->node, type, topic, &options), subscription, out);
}

bool unis_subscription_notify(void *subscription, unis_condition *condition) {
  return succeeded(unis_ros.rcl_subscription_set_on_new_message_callback(subscription, unis_condition_signal, condition));
}

char *unis_take(void *subscription, void *message, bool *taken) {
  rcl_ret_t code = unis_ros.rcl_take(subscription, message, NULL, NULL);
  *taken = code == RCL_RET_OK;
  return code == RCL_RET_SUBSCRIPTION_TAKE_FAILED ? NULL : check(code);
}

char *unis_subscription_close(unis_node *node, void *subscription) {
  return discard(unis_ros.rcl_subscription_fini(subscription, &node->node), subscription);
}

// Services

char *unis_service_open(unis_node *node, const void *type, const char *name, size_t depth, void **out) {
  rcl_service_options_t options = unis_ros.rcl_service_get_default_options();
  options.qos.depth = depth;
  rcl_service_t *service = allocate(sizeof *service);
  *service = unis_ros.rcl_get_zero_initialized_service();
  return keep(unis_ros.rcl_service_init(service, &node->node, type, name, &options), service, out);
}

bool unis_service_notify(void *service, unis_condition *condition) {
  return succeeded(unis_ros.rcl_service_set_on_new_request_callback(service, unis_condition_signal, condition));
}

char *unis_take_request(void *service, rmw_request_id_t *id, void *request, bool *taken) {
  rcl_ret_t code = unis_ros.rcl_take_request(service, id, request);
  *taken = code == RCL_RET_OK;
  return code == RCL_RET_SERVICE_TAKE_FAILED ? NULL : check(code);
}

char *unis_send_reply(void *service, rmw_request_id_t *id, void *reply, bool *timed_out) {
  rcl_ret_t code = unis_ros.rcl_send_response(service, id, reply);
  *timed_out = code == RCL_RET_TIMEOUT;
  return check(code);
}

char *unis_service_close(unis_node *node, void *service) {
  return discard(unis_ros.rcl_service_fini(service, &node->node), service);
}
