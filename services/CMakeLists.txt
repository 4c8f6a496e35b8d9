# The three programs, and the code that they share.
pkg_check_modules(SERVICE_DEPS REQUIRED IMPORTED_TARGET GLOBAL libcurl libmicrohttpd libssl zlib)
pkg_check_modules(GRPC REQUIRED grpc)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS common/*.c)
add_library(services_common STATIC ${sources})
target_include_directories(services_common PUBLIC .)
target_compile_options(services_common PRIVATE ${ULTRA_WARNINGS})
target_link_libraries(services_common PUBLIC ultra service_protos PkgConfig::SERVICE_DEPS grpc gpr nng Threads::Threads)

# The server hands out the description of its HTTP API, which deploy/openapi.py writes.
set(openapi ${CMAKE_BINARY_DIR}/generated/openapi.c)
set(protos ${PROJECT_SOURCE_DIR}/proto)
add_custom_command(
  OUTPUT ${openapi}
  COMMAND ${CMAKE_COMMAND} -DNAME=openapi_file -DFROM=${protos}/openapi.json -DTO=${openapi} -P ${protos}/embed.cmake
  DEPENDS ${protos}/openapi.json ${protos}/embed.cmake
  VERBATIM)
target_sources(services_common PRIVATE ${openapi})

function(ultra_add_program name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c)
  add_executable(${name} ${sources})
  target_compile_options(${name} PRIVATE ${ULTRA_WARNINGS})
  target_link_libraries(${name} PRIVATE services_common)
endfunction()

ultra_add_program(ultra-preprocessor preprocessor)
ultra_add_program(ultra-query query)
ultra_add_program(ultractl ctl)
include(ctl/map/page.cmake)
