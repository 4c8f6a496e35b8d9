# What `cmake --install` and `cpack` deliver.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
find_program(PYTHON python3 REQUIRED)

# The programs, each with a manual page and completion that come from its own --help.
foreach(program ultra-preprocessor ultra-query ultractl)
  add_custom_command(
    OUTPUT ${program}.1.gz
    COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/man_page.py $<TARGET_FILE:${program}> ${program}.1.gz
    DEPENDS ${program} man_page.py
    VERBATIM)
  add_custom_target(${program}-manual ALL DEPENDS ${program}.1.gz)
  install(TARGETS ${program})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${program}.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ${program})
endforeach()

# libultra exports what include/ultra declares, and nothing else.
add_library(libultra SHARED $<TARGET_OBJECTS:ultra>)
set_target_properties(
  libultra PROPERTIES
  OUTPUT_NAME ultra EXPORT_NAME ultra LINKER_LANGUAGE C LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/libultra.map
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_link_libraries(libultra PRIVATE ultra)
target_link_options(
  libultra PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/libultra.map,--gc-sections,--as-needed,-z,defs)
install(TARGETS libultra EXPORT ultra-config INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/libcore/include/ TYPE INCLUDE)

install(EXPORT ultra-config NAMESPACE ultra:: DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/ultra)
write_basic_package_version_file(ultra-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ultra-config-version.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/ultra)

file(RELATIVE_PATH headers_from_libraries ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(ultra.pc.in ultra.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ultra.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(data ${CMAKE_INSTALL_DATADIR}/ultra)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/proto/ultra DESTINATION ${data}/proto)
install(PROGRAMS ../demo_town.py DESTINATION ${data})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Ultra authors")
set(CPACK_PACKAGE_DIRECTORY ${CMAKE_BINARY_DIR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Reads GTFS timetables and OpenStreetMap streets, and answers over gRPC.
Holds the preprocessor, the query server, ultractl, the protos and libultra.")
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "ca-certificates, tzdata")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libjs-leaflet")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, python3")
include(CPack)
