pkg_check_modules(PROTOBUF_C REQUIRED IMPORTED_TARGET GLOBAL libprotobuf-c)
find_program(PROTOC protoc REQUIRED)

# ultra_add_protos(<target> <root> <file>...) makes a library of protobuf-c code for files under <root>.
# Its headers are included as "<file without .proto>.pb-c.h".
function(ultra_add_protos target root)
  set(out ${CMAKE_BINARY_DIR}/generated)
  file(MAKE_DIRECTORY ${out})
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
