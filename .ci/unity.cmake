# Each generated C++ file of a message package spends most of its time on the same headers, so
# those of one library are compiled together. The generated C files cannot be: their static names clash.
function(compile_type_support_together)
  get_directory_property(targets BUILDSYSTEM_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_typesupport_(c|cpp|fastrtps_c|fastrtps_cpp|introspection_cpp)$")
  set_target_properties(${targets} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()

cmake_language(DEFER CALL compile_type_support_together)
