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

# The example sees only the public header. Compiling it here gives it the warnings, and clang-tidy its flags.
add_library(embed_example OBJECT ../deploy/clients/c/embed.c)
target_include_directories(embed_example PRIVATE ../libcore/include)
target_compile_options(embed_example PRIVATE ${ULTRA_WARNINGS})
