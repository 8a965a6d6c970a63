// The functions of rcl and its dependencies, as pointers that unis_load_rcl fills in.
// Each takes its type from the real declaration, so the compiler checks every call.

#pragma once

#include <rcl/graph.h>
#include <rcl/rcl.h>
#include <rcl_yaml_param_parser/parser.h>
#include <rcutils/error_handling.h>
#include <rcutils/logging.h>
#include <rmw/rmw.h>
#include <rosidl_runtime_c/string_functions.h>

#define UNIS_FUNCTIONS(F)                               \
  F(rcl_arguments_get_count_unparsed_ros)               \
  F(rcl_arguments_get_param_overrides)                  \
  F(rcl_arguments_get_unparsed_ros)                     \
  F(rcl_context_fini)                                   \
  F(rcl_get_publishers_info_by_topic)                   \
  F(rcl_get_zero_initialized_context)                   \
  F(rcl_get_zero_initialized_guard_condition)           \
  F(rcl_get_zero_initialized_init_options)              \
  F(rcl_get_zero_initialized_node)                      \
  F(rcl_get_zero_initialized_publisher)                 \
  F(rcl_get_zero_initialized_service)                   \
  F(rcl_get_zero_initialized_subscription)              \
  F(rcl_get_zero_initialized_wait_set)                  \
  F(rcl_guard_condition_fini)                           \
  F(rcl_guard_condition_get_default_options)            \
  F(rcl_guard_condition_init)                           \
  F(rcl_init)                                           \
  F(rcl_init_options_fini)                              \
  F(rcl_init_options_init)                              \
  F(rcl_node_fini)                                      \
  F(rcl_node_get_default_options)                       \
  F(rcl_node_get_fully_qualified_name)                  \
  F(rcl_node_get_graph_guard_condition)                 \
  F(rcl_node_init)                                      \
  F(rcl_node_resolve_name)                              \
  F(rcl_parse_yaml_file)                                \
  F(rcl_publish)                                        \
  F(rcl_publisher_fini)                                 \
  F(rcl_publisher_get_default_options)                  \
  F(rcl_publisher_get_subscription_count)               \
  F(rcl_publisher_init)                                 \
  F(rcl_send_response)                                  \
  F(rcl_service_fini)                                   \
  F(rcl_service_get_default_options)                    \
  F(rcl_service_init)                                   \
  F(rcl_service_set_on_new_request_callback)            \
  F(rcl_shutdown)                                       \
  F(rcl_subscription_fini)                              \
  F(rcl_subscription_get_default_options)               \
  F(rcl_subscription_init)                              \
  F(rcl_subscription_set_on_new_message_callback)       \
  F(rcl_take)                                           \
  F(rcl_take_request)                                   \
  F(rcl_trigger_guard_condition)                        \
  F(rcl_wait)                                           \
  F(rcl_wait_set_add_guard_condition)                   \
  F(rcl_wait_set_clear)                                 \
  F(rcl_wait_set_fini)                                  \
  F(rcl_wait_set_init)                                  \
  F(rcl_yaml_node_struct_fini)                          \
  F(rcl_yaml_node_struct_init)                          \
  F(rcutils_get_default_allocator)                      \
  F(rcutils_get_error_string)                           \
  F(rcutils_logging_initialize)                         \
  F(rcutils_logging_set_default_logger_level)           \
  F(rcutils_reset_error)                                \
  F(rmw_get_implementation_identifier)                  \
  F(rmw_get_zero_initialized_topic_endpoint_info_array) \
  F(rmw_topic_endpoint_info_array_fini)                 \
  F(rosidl_runtime_c__String__assignn)

#define UNIS_DECLARE(name) __typeof__(&name) name;
extern struct unis_functions {
  UNIS_FUNCTIONS(UNIS_DECLARE)
} unis_ros;
