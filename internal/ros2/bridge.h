// The C side of the package. cgo cannot call through a function pointer, and rcl keeps its error
// text per thread, so each function here makes one whole step and reads the error before it
// returns. A returned char * is NULL on success, or else the reason, which the caller frees.

#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#include <rcl_yaml_param_parser/types.h>
#include <rmw/types.h>
#include <rosidl_runtime_c/service_type_support_struct.h>
#include <rosidl_runtime_c/string.h>
#include <rosidl_typesupport_introspection_c/field_types.h>
#include <rosidl_typesupport_introspection_c/message_introspection.h>

typedef rosidl_typesupport_introspection_c__MessageMembers unis_layout;
typedef rosidl_typesupport_introspection_c__MessageMember unis_member;

typedef struct unis_condition unis_condition;
typedef struct unis_graph unis_graph;
typedef struct unis_node unis_node;

// What a publisher or a subscription asks of the middleware.
typedef struct {
  size_t depth;
  bool reliable;
  bool latched;
  uint64_t lifespan_seconds;  // 0 is for ever.
} unis_qos;

// Who publishes a topic. The counts of QoS leave out the publishers of another type.
typedef struct {
  int total;
  int best_effort;
  int unlatched;
  char other_type[256];
} unis_publishers;

// load.c
char *unis_load_rcl(void);
const char *unis_rcl_path(void);
int unis_rcl_header_version(void);
char *unis_type_support(const char *library, const char *symbol, const void **handle);

// heap.c
void unis_trim_heap(void);

// condition.c
unis_condition *unis_condition_new(void);
void unis_condition_forward(unis_condition *condition, int event);
void unis_condition_signal(const void *condition, size_t times);
void unis_condition_delay_signals(unis_condition *condition, int64_t nanoseconds);
void unis_condition_wait(unis_condition *condition, int64_t nanoseconds);
void unis_condition_free(unis_condition *condition);

// bridge.c
void *unis_message_new(const unis_layout *layout);
void unis_message_free(const unis_layout *layout, void *message);
bool unis_sequence_resize(const unis_member *member, void *sequence, size_t size);
bool unis_string_assign(rosidl_runtime_c__String *string, const char *text, size_t size);

char *unis_node_open(const char *name, int argc, char **argv, unis_node **node);
const char *unis_middleware(void);
const char *unis_node_name(const unis_node *node);
char *unis_node_unknown_argument(const unis_node *node, int *index);
char *unis_node_overrides(const unis_node *node, rcl_params_t **overrides);
rcl_params_t *unis_overrides_read(const char *file);
void unis_overrides_free(rcl_params_t *overrides);
char *unis_node_resolve(const unis_node *node, const char *topic, char **resolved);
char *unis_node_publishers(const unis_node *node, const char *topic, const char *type, unis_publishers *found);
char *unis_node_close(unis_node *node);

char *unis_graph_open(unis_node *node, unis_graph **graph);
char *unis_graph_wait(unis_graph *graph);
void unis_graph_interrupt(unis_graph *graph);
void unis_graph_close(unis_graph *graph);

char *unis_publisher_open(unis_node *node, const void *type, const char *topic, unis_qos qos, void **publisher);
char *unis_publish(void *publisher, const void *message);
bool unis_publisher_listened(void *publisher);
char *unis_publisher_close(unis_node *node, void *publisher);

char *unis_subscription_open(unis_node *node, const void *type, const char *topic, unis_qos qos, void **subscription);
bool unis_subscription_notify(void *subscription, unis_condition *condition);
char *unis_take(void *subscription, void *message, bool *taken);
char *unis_subscription_close(unis_node *node, void *subscription);

char *unis_service_open(unis_node *node, const void *type, const char *name, size_t depth, void **service);
bool unis_service_notify(void *service, unis_condition *condition);
char *unis_take_request(void *service, rmw_request_id_t *id, void *request, bool *taken);
char *unis_send_reply(void *service, rmw_request_id_t *id, void *reply, bool *timed_out);
char *unis_service_close(unis_node *node, void *service);
