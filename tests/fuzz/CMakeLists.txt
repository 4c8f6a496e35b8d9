# A project of its own, because libFuzzer needs clang; run.py drives it. Only what the targets run is compiled again.
# The rest, such as preprocessing and the vector kernels, is linked from the ordinary build in ULTRA_BUILD.
cmake_minimum_required(VERSION 3.25)
project(ultra_fuzz LANGUAGES C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(DEPS REQUIRED IMPORTED_TARGET cmocka glib-2.0 jansson libcrypto libdeflate libprotobuf-c libzip zlib)

set(CMAKE_C_STANDARD 17)
add_compile_definitions(_GNU_SOURCE LANES_NAME=plain)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)

get_filename_component(core ../../libcore ABSOLUTE)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${core}/*.c)
list(FILTER sources EXCLUDE REGEX "/libcore/(shortcuts/|street/(contraction|partition)|query/reference|snapshot/sample)")

add_library(readers STATIC ${sources} fuzz.c ../support/tables.c)
target_include_directories(readers PUBLIC .. ${core} ${core}/include ${ULTRA_BUILD}/generated)
target_link_libraries(readers PUBLIC ${ULTRA_BUILD}/libcore/libultra.a ${ULTRA_BUILD}/libcore/libsnapshot_protos.a
                                     ${ULTRA_BUILD}/libcore/librealtime_protos.a
                                     PkgConfig::DEPS gomp m)

foreach(name gtfs pbf plain snapshot live)
  add_executable(${name}_fuzz ${name}_fuzz.c)
  target_link_libraries(${name}_fuzz PRIVATE readers)
endforeach()

get_filename_component(services ../../services ABSOLUTE)
file(GLOB json CONFIGURE_DEPENDS ${services}/common/json/*.c)
add_library(request_readers STATIC ${json} ${services}/common/gzip.c ${services}/common/web/request.c
                                   ${services}/common/connect/request.c)
target_include_directories(request_readers PUBLIC ${services})
target_link_libraries(request_readers PUBLIC readers ${ULTRA_BUILD}/proto/libservice_protos.a
                                             ${ULTRA_BUILD}/proto/libgoogle_protos.a)

foreach(name http json)
  add_executable(${name}_fuzz ${name}_fuzz.c)
  target_link_libraries(${name}_fuzz PRIVATE request_readers)
endforeach()
