pkg_check_modules(CORE_DEPS REQUIRED IMPORTED_TARGET GLOBAL glib-2.0 jansson libcrypto libdeflate libzip)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS *_kernel.c)
list(FILTER sources EXCLUDE REGEX "_kernel\\.c$")

add_library(ultra STATIC ${sources})
target_include_directories(ultra PUBLIC . include)
target_compile_options(ultra PRIVATE ${ULTRA_WARNINGS})
target_link_libraries(ultra PUBLIC PkgConfig::CORE_DEPS OpenMP::OpenMP_C m)

# Each *_kernel.c is written once over base/lanes.h and compiled for every instruction set.
function(ultra_add_kernels name)
  if(NOT kernels)
    return()
  endif()
  add_library(kernels_${name} OBJECT ${kernels})
  target_include_directories(kernels_${name} PRIVATE . include)
  target_compile_definitions(kernels_${name} PRIVATE LANES_NAME=${name})
  target_compile_options(kernels_${name} PRIVATE ${ULTRA_WARNINGS} ${ARGN})
  target_link_libraries(kernels_${name} PRIVATE PkgConfig::CORE_DEPS)
  target_sources(ultra PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
endfunction()

ultra_add_kernels(plain)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  ultra_add_kernels(avx2 -DLANES_AVX2 -mavx2 -mbmi -mbmi2 -mpopcnt)
  ultra_add_kernels(avx512 -DLANES_AVX512 -mavx512f -mavx512bw -mavx512vl -mavx512dq -mbmi -mbmi2 -mpopcnt)
endif()

ultra_add_protos(snapshot_protos ${PROJECT_SOURCE_DIR}/proto ultra/v1/snapshot.proto ultra/v1/overlay.proto)
ultra_add_protos(realtime_protos ${CMAKE_CURRENT_SOURCE_DIR} live/realtime.proto)
target_link_libraries(ultra PUBLIC snapshot_protos realtime_protos)
