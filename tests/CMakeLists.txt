pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC ultra PkgConfig::CMOCKA)

# Each unit/*_test.c is one cmocka program.
file(GLOB units CONFIGURE_DEPENDS unit/*_test.c)
foreach(unit IN LISTS units)
  get_filename_component(name ${unit} NAME_WE)
  add_executable(${name} ${unit})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME ${name} COMMAND ${name})
endforeach()
target_link_libraries(reply_test PRIVATE services_common)

target_link_libraries(secrets_test PRIVATE services_common)

# The paper's baselines, and the program that runs its experiments for bench/paper.py.
file(GLOB baselines CONFIGURE_DEPENDS bench/paper/*.c)
add_library(paper_baselines STATIC ${baselines})
target_include_directories(paper_baselines PUBLIC .)
target_compile_options(paper_baselines PRIVATE ${ULTRA_WARNINGS})
target_link_libraries(paper_baselines PUBLIC ultra)
target_link_libraries(paper_test PRIVATE paper_baselines)

file(GLOB experiments CONFIGURE_DEPENDS bench/paper/experiments/*.c)
add_executable(paper-experiment ${experiments} ../services/ctl/network.c)
add_executable(paper-answers shared_data/paper_answers.c)
foreach(program paper-experiment paper-answers)
  set_target_properties(${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
  target_compile_options(${program} PRIVATE ${ULTRA_WARNINGS})
  target_link_libraries(${program} PRIVATE paper_baselines services_common)
endforeach()

# The example sees only the public header. Compiling it here gives it the warnings, and clang-tidy its flags.
add_library(embed_example OBJECT ../deploy/clients/c/embed.c)
target_include_directories(embed_example PRIVATE ../libcore/include)
target_compile_options(embed_example PRIVATE ${ULTRA_WARNINGS})

# Likewise for the fuzz targets that see the services' headers. fuzz/ builds them for real.
add_library(request_fuzzers OBJECT fuzz/http_fuzz.c fuzz/json_fuzz.c)
target_include_directories(request_fuzzers PRIVATE .)
target_compile_options(request_fuzzers PRIVATE ${ULTRA_WARNINGS})
target_link_libraries(request_fuzzers PRIVATE services_common)
