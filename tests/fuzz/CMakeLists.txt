# A project of its own, because libFuzzer needs clang. It compiles only what the readers reach. See run.py.
cmake_minimum_required(VERSION 3.25)
project(ultra_fuzz LANGUAGES C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(DEPS REQUIRED IMPORTED_TARGET cmocka glib-2.0 jansson libcrypto libdeflate libzip)

set(CMAKE_C_STANDARD 17)
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)

get_filename_component(core ../../libcore ABSOLUTE)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${core}/base/*.c ${core}/import/*.c ${core}/timetable/*.c)
foreach(name box_tree graph profile streets)
  list(APPEND sources ${core}/street/${name}.c)
endforeach()

add_library(readers STATIC ${sources} fuzz.c ../support/tables.c)
target_include_directories(readers PUBLIC .. ${core} ${core}/include)
target_link_libraries(readers PUBLIC PkgConfig::DEPS m)

foreach(name gtfs pbf plain)
  add_executable(${name}_fuzz ${name}_fuzz.c)
  target_link_libraries(${name}_fuzz PRIVATE readers)
endforeach()
