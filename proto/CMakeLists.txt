pkg_check_modules(PROTOBUF_C REQUIRED IMPORTED_TARGET GLOBAL libprotobuf-c)
find_program(PROTOC protoc REQUIRED)

# ultra_add_protos(<target> <root> <file>...) makes a library of protobuf-c code for files under <root>.
# Its headers are included as "<file without .proto>.pb-c.h".
function(ultra_add_protos target root)
  set(out ${CMAKE_BINARY_DIR}/generated)
  file(MAKE_DIRECTORY ${out})
  set(sources)
  foreach(proto IN LISTS ARGN)
    string(REGEX REPLACE "\\.proto$" ".pb-c" stem ${out}/${proto})
    add_custom_command(
      OUTPUT ${stem}.c ${stem}.h
      COMMAND ${PROTOC} -I${root} --c_out=${out} ${proto}
      DEPENDS ${root}/${proto}
      VERBATIM)
    list(APPEND sources ${stem}.c)
  endforeach()
  add_library(${target} STATIC ${sources})
  target_include_directories(${target} SYSTEM PUBLIC ${out})
  target_link_libraries(${target} PUBLIC PkgConfig::PROTOBUF_C)
endfunction()

# The services' messages: every file here but the store's, which libcore holds, and the standard ones.
find_path(PROTOBUF_PROTOS google/protobuf/timestamp.proto REQUIRED)
find_path(GRPC_PROTOS grpc/health/v1/health.proto PATHS /usr/share/grpc-proto REQUIRED)
file(GLOB api CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ultra/v1/*.proto)
list(REMOVE_ITEM api ultra/v1/snapshot.proto ultra/v1/overlay.proto)
set(standard grpc/health/v1/health.proto grpc/reflection/v1/reflection.proto)
ultra_add_protos(google_protos ${PROTOBUF_PROTOS} google/protobuf/timestamp.proto google/protobuf/duration.proto
                 google/protobuf/empty.proto google/protobuf/descriptor.proto)
ultra_add_protos(grpc_protos ${GRPC_PROTOS} ${standard})
ultra_add_protos(service_protos ${CMAKE_CURRENT_SOURCE_DIR} ${api})
target_link_libraries(service_protos PUBLIC google_protos grpc_protos ultra)

# The schemas themselves, which server reflection hands out.
set(schemas ${CMAKE_BINARY_DIR}/generated/schemas)
add_custom_command(
  OUTPUT ${schemas}.c
  COMMAND ${PROTOC} -I${CMAKE_CURRENT_SOURCE_DIR} -I${GRPC_PROTOS} --include_imports --descriptor_set_out=${schemas}.bin
          ${api} ${standard} grpc/reflection/v1alpha/reflection.proto
  COMMAND ${CMAKE_COMMAND} -DNAME=rpc_schemas -DFROM=${schemas}.bin -DTO=${schemas}.c
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS ${api} embed.cmake
  VERBATIM)
target_sources(service_protos PRIVATE ${schemas}.c)

# The numbers of the fields that are written without protobuf-c.
set(numbers ${CMAKE_BINARY_DIR}/generated/field_numbers.h)
set(numbered ultra/v1/router ultra/v1/live ultra/v1/stops google/protobuf/timestamp google/protobuf/duration)
list(TRANSFORM numbered REPLACE ".+" "${CMAKE_BINARY_DIR}/generated/\\0.pb-c.c")
add_custom_command(
  OUTPUT ${numbers}
  COMMAND ${CMAKE_COMMAND} "-DFROM=${numbered}" -DTO=${numbers} -P ${CMAKE_CURRENT_SOURCE_DIR}/field_numbers.cmake
  DEPENDS ${numbered} field_numbers.cmake
  VERBATIM)
target_sources(service_protos PRIVATE ${numbers})
